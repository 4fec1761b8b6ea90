"""A book's times and terms: read in every form, refused with their row, and written again."""

import io
import subprocess
import sys
import warnings
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear import InputError, InputWarning, read_contracts
from gridclear.formats import book_columns
from gridclear.formats.choices import parse_columns, parse_where
from gridclear.formats.contracts import read_held, read_pairs
from gridclear.formats.output import write_table
from gridclear.formats.tables.dates import DAY, stamp_of
from gridclear.formats.tables.writers import WRITERS
from tests.formats.samples import plain, refusal, save, save_workbook
from tests.formats.test_saved_forms import FORMS

BOOK = (
    "contract,seller,buyer,mw,price,priority,min_mw,hedge,period,start,end,hours\n"
    "P,Zürich,101,1200.5,30.25,7,2.5,option,Peak,2030-03-01 06:00,2030-03-14 00:00,100\n"
    "P,Zürich,101,80,20,7,2.5,option,Peak,2030-03-14 00:00,2030-03-25 18:30,90.5\n"
    "Q,NA,Zürich,7,41,2,0,obligation,Off-peak,2030-03-02 00:00,2030-04-03 06:00,300\n"
)
START, END = datetime(2030, 3, 1, 6), datetime(2030, 3, 14, 18, 30)
DAYS_INCLUDED = "each end includes its day"


def spans(book):
    return list(zip(book.times.start.tolist(), book.times.end.tolist(), strict=True))


def timed(*rows, header="start,end"):
    return f"seller,buyer,mw,{header}\n" + "".join(f"NA,101,1,{row}\n" for row in rows)


@pytest.mark.parametrize(
    ("header", "numbers", "starts"),
    [
        ("Hour Ending", ["1", "18"], [0, 17]),
        ("HE", ["HE01", "24:00"], [0, 23]),
        ("Hour Beginning", ["1", "18"], [1, 18]),
        ("Hour", ["0", "18"], [0, 18]),
        ("Delivery Hour", ["24", "18"], [23, 17]),
    ],
)
def test_a_day_and_a_number_are_that_hour(tmp_path, grid, read_book, header, numbers, starts):
    book = read_book(timed(*(f"2030-03-01,{n}" for n in numbers), header=f"Delivery Date,{header}"))
    day, hour = datetime(2030, 3, 1), timedelta(hours=1)
    assert spans(book) == [(day + at * hour, day + (at + 1) * hour) for at in starts]
    book_columns.write_contracts(book, tmp_path / "copy.csv")
    copy = read_contracts(tmp_path / "copy.csv", grid)
    assert (spans(copy), copy.times.label) == (spans(book), ("", ""))


def test_an_hour_that_could_begin_or_end_is_named_and_a_25th_stays_a_label(read_book):
    with pytest.warns(InputWarning, match="hour 1 was taken to end at 01:00"):
        book = read_book(timed("2030-03-01,7", header="Delivery Date,Hour"))
    assert spans(book)[0][0] == START
    long_day = read_book(timed("2030-11-03,1", "2030-11-03,25", header="Delivery Date,HE"))
    assert long_day.times.label == ("1", "25")


def test_hours_without_a_day_are_pointed_out_but_not_as_labels(read_book):
    with pytest.warns(InputWarning, match="flow at once. If it says when they flow, add the col"):
        read_book(timed("0,6", "3,12", header="Start Hour,End Hour"))


def test_each_column_is_read(read_book):
    book = read_book(BOOK)
    assert (book.ids, book.times.label) == (("P", "P", "Q"), ("Peak", "Peak", "Off-peak"))
    assert spans(book)[0] == (START, datetime(2030, 3, 14))
    assert (book.priority.tolist(), book.min_kw.tolist()) == ([7, 7, 2], [2500, 2500, 0])
    assert (book.option.tolist(), book.hours.tolist()) == ([True, True, False], [100, 90.5, 300])
    assert book.not_used == ()


@pytest.mark.parametrize("form", FORMS)
def test_text_form(read_book, form):
    assert plain(read_book(FORMS[form](BOOK))) == plain(read_book(BOOK))


def test_typed_forms(tmp_path, grid, read_book):
    frame = pd.read_csv(io.StringIO(BOOK), keep_default_na=False, parse_dates=["start", "end"])
    frame.to_excel(tmp_path / "book.xlsx", index=False)
    frame.to_parquet(tmp_path / "book.parquet")
    arrays = {name: cells.to_numpy() for name, cells in frame.items()}
    arrays["end"] = arrays["end"].astype("datetime64[ns]")
    for form in (frame, arrays, tmp_path / "book.xlsx", tmp_path / "book.parquet"):
        assert plain(read_contracts(form, grid)) == plain(read_book(BOOK))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("start,end", "2030-03-01T06:00:00.000,2030-03-14T18:30:00"),
        ("start,end", "3/1/2030 6:00,3/14/2030 18:30"),
        ("start,end", "1/3/30 6:00 AM,14/3/30 6:30 PM"),
        ("start,end", "01.03.2030 06:00,14.03.2030 18:30"),
        ("start,end", "2030/03/01 06:00,2030/03/14 18:29:59"),
        ("start,end", '01-Mar-30 06:00,"Thursday, March 14, 2030 6:30 pm"'),
        ("start,end", "47543.25,47556.77083"),
        ("START_TIME,STOP_TIME", "20300301060000,20300314183000"),
        ("Start Time,Stop Time", "2030-03-01 06:00,2030-03-14 18:30"),
        ("Start Date,Start Time,End Date,End Time", "2030-03-01,06:00,2030-03-14,18:30"),
        ("start,end", "2030-03-01T07:00+01:00,2030-03-14T18:30Z"),
        ("start,end", "20300228220000PS,20300314113000PD"),
        ("start,end,Time Zone", "2030-03-01 01:00,2030-03-14 14:30,America/New_York"),
        ("Start (CET),End (CET)", "2030-03-01 07:00,2030-03-14 19:30"),
    ],
)
def test_ways_to_write_a_span(read_book, header, row):
    assert spans(read_book(timed(row, header=header))) == [(START, END)]


def test_a_day_with_times_of_day_in_a_sheet(tmp_path):
    header = ["seller", "buyer", "mw", "Date", "Start Time", "End Time"]
    rows = [["A", "B", 1, START.date(), START.time(), end] for end in (END.time(), timedelta(1))]
    book = read_contracts(save_workbook(tmp_path / "book.xlsx", Sheet=[header, *rows]))
    assert spans(book) == [(START, END.replace(day=1)), (START, datetime(2030, 3, 2))]


@given(
    st.datetimes(datetime(1990, 1, 1), datetime(2070, 1, 1)),
    st.sampled_from(["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %X", "%b %d, %Y %I:%M:%S %p", "%Y%m%dT%H%M%S"]),
)
def test_a_stamp_is_what_was_written(moment, form):
    stamp = stamp_of(moment.strftime(form))
    assert stamp.day_first == stamp.month_first
    assert stamp.day_first * DAY + stamp.seconds == np.datetime64(moment, "s").astype(int)


@given(st.text("0123456789-/:., TZ+apm", max_size=25), st.sampled_from(["", "2030-03-01 ", "1/"]))
def test_any_text_is_a_stamp_or_none(text, before):
    stamp = stamp_of(before + text)
    assert stamp is None or 0 <= stamp.seconds <= DAY


def test_an_end_includes_its_day_only_in_a_file_of_days(read_book, tmp_path):
    days, hours = "2030-03-01,2030-03-01", "2030-03-01,2030-03-02 06:00"
    with pytest.warns(InputWarning, match=DAYS_INCLUDED):
        assert spans(read_book(timed(days))) == [(datetime(2030, 3, 1), datetime(2030, 3, 2))]
    book = timed("2030-03-01,2030-03-02,a", f"{hours},b", header="start,end,kind")
    picked = read_contracts(save(tmp_path / "book.csv", book), where={"kind": "a"})
    assert spans(picked) == [(datetime(2030, 3, 1), datetime(2030, 3, 2))]


@pytest.mark.parametrize(("day", "hours"), [(date(2030, 3, 31), 23), (date(2030, 10, 27), 25)])
@pytest.mark.parametrize("suffix", ["frame", ".csv", ".parquet"])
def test_a_day_when_the_clocks_change(tmp_path, day, hours, suffix):
    edges = pd.date_range(day, day + timedelta(1), freq="h", tz="Europe/Zurich")
    frame = pd.DataFrame({"start": edges[:-1], "end": edges[1:]})
    frame = frame.assign(contract="P", seller="A", buyer="B", mw=1)
    frame.to_csv(tmp_path / "book.csv", index=False)
    frame.to_parquet(tmp_path / "book.parquet")
    book = read_contracts(frame if suffix == "frame" else tmp_path / f"book{suffix}")
    assert [end - start for start, end in spans(book)] == [timedelta(hours=1)] * hours


def test_a_repeated_hour_without_a_zone_is_never_silent(read_book):
    rows = [f"2030-10-27 0{hour}:00,2030-10-27 0{hour + 1}:00" for hour in (1, 2, 2, 3)]
    with pytest.warns(InputWarning, match="row 4.*comes twice"):
        read_book(timed(*rows))
    with pytest.raises(InputError, match=r"row 4.*overlap in time.*clocks go back"):
        read_book(timed(*(f"{row},P" for row in rows), header="start,end,id"))


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("start,end", ["2030-03-02 06:00,2030-03-02 05:00"], "row 2.*not after the row's start"),
        ("start,end", ["2030-03-02,2030-03-01"], "row 2.*not after the row's start"),
        ("start,end", ["01/02/2030,03/04/2030"], "row 2.*the day or the month first"),
        ("start,end", ["13/02/2030,03/14/2030"], "row 2.*day first and dates with the month"),
        ("start,end", ["2030-03-01 06:00Z,2030-03-02 06:00"], "row 2.*has no time zone"),
        ("start,end,tz", ["2030-10-27 02:30,2030-10-27 06:00,Europe/Paris"], "show it twice"),
        ("id,period", ["P,Peak", "P,PEAK"], "row 3.*repeated from row 2.*overlap"),
        ("id,period", ["P,Peak", "P,7x24"], "row 3.*overlap"),
        ("id,period,priority", ["P,1,7", "P,2,2"], "row 3.*another priority in row 2"),
        ("id,period,hedge", ["P,1,OPT", "P,2,"], "row 3.*another hedge in row 2"),
        ("id,start,end", ["P,2030-01-01,2030-01-15", "P,2030-01-15,2030-01-31"], "row 3.*overlap"),
    ],
)
def test_fault_is_named_with_its_row(read_book, header, rows, cause):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match=cause):
        read_book(timed(*rows, header=header))


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("priority", "High"),
        ("hedge", "yes"),
        ("min_mw", "-1"),
        ("hours", "6-22"),
        ("start", "soon"),
    ],
)
def test_a_new_column_that_cannot_be_read_is_named_and_passed_on(tmp_path, header, cell):
    path = save(tmp_path / "book.csv", timed(cell, header=header))
    with pytest.warns(InputWarning, match=f"row 2, column '{header}'.*not used"):
        book = read_contracts(path)
    assert plain(book) == plain(read_contracts(path, columns={header: ""}))
    assert book.other_columns == {header: [cell]}
    assert book.not_used == (f"{path}: the column '{header}'",)


def test_times_can_be_turned_off_under_any_header(tmp_path):
    path = save(tmp_path / "book.csv", timed(f"{START},{END}", header="Start Time,Stop Time"))
    assert read_contracts(path, columns=parse_columns(["start=", "end="])).times is None


@pytest.mark.parametrize(
    ("header", "rows", "fix"),
    [
        ("CRR_OPTION", ["OPTION", "OBLIGATION"], "--column hedge=CRR_OPTION"),
        ("Product", ["Peak", "Off-Peak"], "--column period=Product"),
        ("Service Level", ["7-F", "2-NH"], "--column 'priority=Service Level'"),
        ("Date,HE", ["2030-01-01,1", "2030-01-02,1"], "--column day=Date"),
        ("Period Type,Class Type", ["JUN,24H", "JUL,24H"], "flow, add the columns start and end"),
    ],
)
def test_a_column_under_an_unknown_header_is_pointed_out(read_book, header, rows, fix):
    with pytest.warns(InputWarning, match=fix):
        read_book(timed(*rows, header=header))


def test_new_names_yield_to_old_ones(read_book):
    book = read_book("Tag ID,id,POR,from,to,Cleared MW,amount\nT,A,x,NA,101,9,1\n")
    assert (book.ids, book.size_kw.tolist()) == (("A",), [1000])
    with pytest.warns(InputWarning, match="'FTRID' is not used"):
        assert read_book(timed("7", "7", header="FTRID")).ids == ("C1", "C2")


@pytest.mark.parametrize(
    "header",
    [
        "FTRID,Source Name,Sink Name,Cleared MW,Bid Price,Class Type,Hedge Type,Priority",
        "CRR_ID,Source,Sink,MW,BidPricePerMWH,TimeOfUse,HedgeType,firmness",
        "Tag ID,POR,POD,CAPACITY_REQUESTED,BID_PRICE,TOU,hedge,NERC_CURTAILMENT_PRIORITY",
    ],
)
def test_headers_that_markets_publish(read_book, header):
    book = read_book(f"{header}\n9,NA,101,5,2,OnPeak,OPT,7-F\n8,NA,101,5,2,24H,OBL,Non-Firm\n")
    assert (book.ids, book.times.label, book.not_used) == (("9", "8"), ("OnPeak", "24H"), ())
    assert (book.priority.tolist(), book.option.tolist()) == ([7, 2], [True, False])
    assert (book.mw.tolist(), book.price.tolist()) == ([5, 5], [2, 2])


def test_picked_rows_keep_their_ids_and_the_others_are_not_checked(tmp_path, grid):
    path = save(tmp_path / "book.csv", "from,to,mw,S\nnowhere,101,-1,a\nNA,101,2,b\nNA,101,3,c\n")
    book = read_contracts(path, grid, where=parse_where(["S=b", "S = C"]))
    assert (book.ids, book.not_used) == (("C2", "C3"), (f"{path}: 1 row that --where leaves out",))
    assert "It holds 'a', 'b', 'c'" in refusal(read_contracts, path, where={"S": "d"})
    assert "no column 'T' for --where" in refusal(read_contracts, path, where={"T": "a"})
    assert "write it as NAME=HEADER" in refusal(parse_columns, ["mw"])


@pytest.mark.filterwarnings(f"ignore:.*{DAYS_INCLUDED}")
@pytest.mark.parametrize(
    "text",
    [
        BOOK,
        timed("2030-03-01,2030-03-31,=A1", header="StartDate,EndDate,TimeOfUse"),
        timed("2030-03-01T01:00+01:00,2030-03-02T01:00+01:00", "2030-03-01T00:00Z,"),
    ],
)
def test_a_book_reads_back_from_files_and_from_a_study(tmp_path, grid, read_book, text):
    book = read_book(text)
    stored = book_columns.stored_columns(book)
    assert list(stored) == list(book_columns.STORED_TYPES)
    assert plain(book_columns.from_stored(stored, grid, "a study")) == plain(book)
    for suffix in WRITERS:
        book_columns.write_contracts(book, tmp_path / f"again{suffix}")
        assert plain(read_contracts(tmp_path / f"again{suffix}", grid)) == plain(book)


def test_the_output_is_a_held_book_of_what_was_served(tmp_path, grid, read_book):
    book, kw = read_book(BOOK), np.array([0, 0, 3000])
    write_table(tmp_path / "out.csv", book_columns.decision_columns(book, kw, kw, [""] * 3), {})
    held = read_held(tmp_path / "out.csv", grid)
    assert (held.size_kw.tolist(), spans(held), held.not_used) == ([3000], spans(book)[2:], ())


def test_pairs(tmp_path, grid):
    path = save(tmp_path / "pairs.csv", "source,sink,note\nzürich,101.0,x\n")
    assert read_pairs(path, grid) == ([("Zürich", "101")], [f"{path}: the column 'note'"])


def test_text_files_need_no_heavy_library(tmp_path):
    code = "import sys, gridclear; gridclear.read_contracts(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", code, save(tmp_path / "book.csv", BOOK)]
    modules = subprocess.check_output(command, text=True).split()
    assert not {"pandas", "pyarrow", "openpyxl"} & set(modules)

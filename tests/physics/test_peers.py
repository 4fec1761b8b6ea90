"""The benchmark's check of its answers must be able to fail."""

from benchmarks import peers
from gridclear import clear
from tests.strategies import case


def test_a_peer_agrees_with_our_pass_and_disputes_any_other():
    network, contracts = case("colorado-tight")
    accepted = clear(network, contracts).served > 0

    def disagreements(marked):
        return peers.sample_pass(peers.networkx, network, contracts, marked, 12).disagreements

    assert disagreements(accepted) == 0
    assert disagreements(accepted | True) > 0
    assert disagreements(accepted & False) > 0

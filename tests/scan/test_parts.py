import cv2
import numpy as np
import pytest

from benchmarks.scans.scoring import closing_sums, in_place
from benchmarks.synthetic.table import Table
from braketables.read.scan.boxes import components, link


@pytest.mark.parametrize("share", [0, 0.2, 0.5, 1])
def test_components_agree_with_opencv(share):
    mask = (np.random.default_rng(1).random((40, 57)) < share).astype(np.uint8) * 255
    _, boxes, areas = components(mask)
    stats = cv2.connectedComponentsWithStats(mask)[2][1:]
    assert np.column_stack([boxes[:, :2], boxes[:, 2:] - boxes[:, :2], areas]).tolist() == stats.tolist()


def test_link_follows_chains_in_any_order():
    assert link(6, np.array([5, 1, 3]), np.array([3, 5, 0])).tolist() == [0, 0, 1, 0, 2, 0]


def test_scoring_allows_one_offset_but_not_a_lost_row():
    truth = [["1", "2"], ["3", "4"], ["5", "6"], ["7", "8"]]
    headed = Table([["a", "b"], *truth]).grid()
    assert all(verdict.right for verdict in in_place([headed], truth))
    gapped = Table([truth[0], *truth[2:]]).grid()
    assert sum(verdict.right for verdict in in_place([gapped], truth)) == 4


def test_a_sum_closes_only_if_it_is_exact():
    assert (
        closing_sums(
            [["Husum", "1 100", "600", "54,5", "-", "300", "200"], ["Eutin", "1 100", "600", "300", "201"]]
        )
        == 1
    )

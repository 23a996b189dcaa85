from benchmarks.classroom import classroom
from tests.browser.driving import serving


def test_visitors_at_once_keep_their_own_uploads_and_settings():
    with serving() as (site, _):
        assert len(classroom(site, visitors=6, moves=4, pause=0)) == 24

import pytest

from evacportal.pages.navigation import page_frame


@pytest.mark.parametrize(
    ("path", "current"),
    [("/", ["Incidents"]), ("/incidents/7/", ["Incidents"]), ("/library/reading/", ["Library"]), ("/x/", [])],
)
def test_the_link_of_the_section_that_is_open_is_marked(cast, rf, path, current):
    request = rf.get(path)
    request.user = cast.dispatcher
    assert [link["label"] for link in page_frame(request)["navigation"] if link["current"]] == current

import pydoc
import re

import pytest

import jsbound
from jsbound import cuts, instances, models

PUBLIC = {
    name: getattr(package, name)
    for package in (jsbound, cuts, instances, models)
    for name in package.__all__
}


@pytest.mark.parametrize("name", PUBLIC)
def test_help_shows_no_private_parameter_or_module(name):
    text = pydoc.render_doc(PUBLIC[name], title="%.0s", renderer=pydoc.plaintext)
    assert PUBLIC[name].__doc__.splitlines()[0] in text
    assert not re.findall(r"\b_[a-z]\w*: ", text)
    assert not re.findall(r"[\w.]+\._[a-z][\w.]*", text)


def test_help_keeps_the_public_parameters():
    text = pydoc.render_doc(jsbound.Instance.from_jobs, renderer=pydoc.plaintext)
    assert "from_jobs(jobs: " in text and "objective: 'str | None' = None, " in text

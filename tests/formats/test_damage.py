"""Whatever is done to a file, the result is a network or an InputError."""

import io
import random
import re

import pytest

from netdesign import InputError
from netdesign.formats import read
from netdesign.formats.scenarios import read_scenarios
from tests.formats.samples import CSV, DIMACS, GEOJSON, GML, GRAPHML, JSON, MATPOWER, NATIVE, SNDLIB_XML
from tests.intake.contents import contents

pytestmark = pytest.mark.filterwarnings("ignore::netdesign.NetDesignWarning")

ROUNDS = 600
SCENARIOS = 'source;sink;demand;budget;note\na;b;1,5;;"x; y"\nb;c;;1.250;\n'
PIECES = [
    *(bytes([byte]) for byte in b"\"'[](){}<>&#,;:.-\\\t\r\n \0\x1a\x81\xff"),
    *b"null true NaN sNaN inf -1 0 1e999999 1e99999999999999999999 [] {} [[1]] 1,250 &#0; &#xD800; \\ud800".split(),
    "²٣\u2028\ufeff".encode(),
    b"9" * 5000,
    b"",
]


def damaged(text, seed):
    rng = random.Random(seed)
    data = text.encode()
    for cut in range(0, len(data), 5):
        yield data[:cut]
    tokens = re.findall(rb'"[^"]*"|[\w.]+|.', data, re.DOTALL)
    for _ in range(ROUNDS):
        changed = list(tokens)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(changed))
            changed[at : at + rng.choice([0, 1, 1, 1, 4])] = [rng.choice(rng.choice([PIECES, tokens]))]
        yield b"".join(changed)


def outcomes(use, files):
    seen = set()
    for data in files:
        try:
            use(io.BytesIO(data))
            seen.add("read")
        except InputError:
            seen.add("refused")
        except Exception as error:
            error.add_note(f"on {data!r}")
            raise
    return seen


@pytest.mark.parametrize(
    "text", [CSV, GRAPHML, GML, JSON, NATIVE, SNDLIB_XML, GEOJSON, MATPOWER, DIMACS], ids=lambda text: text[:7]
)
def test_networks(text):
    assert outcomes(lambda file: contents(read(file)), damaged(text, 0)) == {"read", "refused"}


def test_scenarios():
    assert outcomes(lambda file: list(read_scenarios(file)), damaged(SCENARIOS, 0)) == {"read", "refused"}


def test_lengths_along_lines():
    assert outcomes(lambda file: read(file, cost="metres", default_cost=1), damaged(GEOJSON, 1)) == {"read", "refused"}


@pytest.mark.parametrize(
    ("keyword", "text"),
    [
        ("nodes", "node,supply,demand,lon,lat\na,5,,8.5,47\nb,,-2.5,9,48\n"),
        ("catalog", "name;capacity;cost;flow_cost\nDN50;2,5;3;\nDN80;inf;4;0,1\n"),
    ],
)
def test_tables_beside_the_links(keyword, text):
    def use(file):
        read(io.StringIO("from,to,capacity,cost\na,b,1,1\n" + "a,b,,2" * (keyword == "catalog")), **{keyword: file})

    assert outcomes(use, damaged(text, 0)) == {"read", "refused"}

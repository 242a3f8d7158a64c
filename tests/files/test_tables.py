"""Tables of links as people save them."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import pytest

from moduland_graphdb import InputError
from moduland_graphdb.files.read import read_network
from moduland_graphdb.files.tabular import cells
from tests.support.files import links, said, types, values

PLAIN = "source,target,weight\nann,José,1.5\nJosé,cy,2\ncy,ann,1200.25\n"
BODY = PLAIN.partition("\n")[2]
LINKS = [("ann", "José", 1.5), ("José", "cy", 2), ("cy", "ann", 1200.25)]
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")

SAVED = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "utf-32": PLAIN.encode("utf-32"),
    "windows-1252": PLAIN.encode("cp1252"),
    "old mac line ends": PLAIN.replace("\n", "\r"),
    "dos end mark": PLAIN + "\x1a",
    "no last line end": PLAIN.rstrip(),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1200", "1\u202f200"),
    "thousands commas": PLAIN.replace("1200.25", '"1,200.25"'),
    "decimal commas without a header": EUROPEAN.partition("\n")[2],
    "decimal commas and blanks": EUROPEAN.partition("\n")[2].replace(";", " "),
    "excel's hint": "sep=;\n" + EUROPEAN,
    "pipes": PLAIN.replace(",", " | "),
    "blanks": PLAIN.replace(",", "   "),
    "tabs and blanks": "ann\tJosé\t1.5\nJosé cy 2\ncy\t\tann\t1200.25\n",
    "padding": PLAIN.replace(",", " ,  "),
    "quotes": '"source","target","weight"\n"ann" ,"José",1.5\n"José", "cy","2"\ncy,ann,1200.25\n',
    "header's case": " SOURCE , Target,Edge Weight\n" + BODY,
    "other names": "person,friend,minutes\n" + BODY,
    "no header": BODY,
    "title": "Who met whom,,\nSaved:,May,\n,,\n" + PLAIN,
    "title without a header": "Who met whom\n\n" + BODY,
    "title of as many words": "Who met whom\n" + PLAIN.replace(",", " "),
    "blank rows": "\n\n" + PLAIN.replace("\n", "\n,,\n  \n"),
    "empty columns": "," + PLAIN.replace("\n", ",,\n,"),
    "comments": '# made by "me\n% too\n' + PLAIN.replace("2\n", "2\n# a remark, with commas, two\n"),
    "header in a comment": "#" + PLAIN,
    "blank-separated header in a comment": "# source target weight\n" + BODY.replace(",", "\t"),
    "comments at line ends": BODY.replace(",", " ").replace("2\n", "2 # twice\n"),
    "joined files": PLAIN.replace("2\n", "2\n\ufeffsource,target,weight\n"),
    "other order": "weight,to,from\n1.5,José,ann\n2,cy,José\n1200.25,ann,cy\n",
    "pandas' row numbers": ",a,b,n\n0,ann,José,1.5\n1,José,cy,2\n2,cy,ann,1200.25\n",
    "pandas' default names": "0,1,2\n" + BODY,
    "r's row numbers": '"from" "to" "w"\n"1" "ann" "José" 1.5\n"2" "José" "cy" 2\n"3" "cy" "ann" 1200.25\n',
    "numbered rows": "#,a,b,weight\n1,ann,José,1.5\n2,José,cy,2\n3,cy,ann,1200.25\n",
    "link ids": "id,a,b,n\n1,ann,José,1.5\n2,José,cy,2\n3,cy,ann,1200.25\n",
    "networkx": "ann José {'weight': 1.5}\nJosé cy {'weight': 2, 'a': 'b'}\ncy ann {'weight': 1200.25}\n",
    "cytoscape": "SUID,shared name,weight\n7,ann (pp) José,1.5\n8,José (pp) cy,2\n9,cy (pp) ann,1200.25\n",
    "networkx with commas": "ann,José,{'weight': 1.5}\nJosé,cy,{'weight': 2}\ncy,ann,{'weight': 1200.25}\n",
    "title with a comma": "Who met whom, 2024\n" + BODY,
    "markdown": "| source | target | weight |\n|---|---|---:|\n"
    + "".join(f"|{row}|\n" for row in BODY.replace(",", "|").split()),
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_same_links_however_they_are_saved(read, way):
    assert links(read(SAVED[way], "links.txt")) == LINKS


def test_a_zip_archive_of_one_file(read):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("folder/links.sif", "a pp b c\n")
        archive.writestr("__MACOSX/._links.sif", "")
    assert links(read(packed.getvalue(), "links.zip")) == [("a", "b", 1), ("a", "c", 1)]


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(PLAIN.encode()))))
    network = read_network("-")
    assert links(network) == LINKS
    assert network.notes == ("standard input: source 'source', target 'target', weight 'weight'",)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("header", [True, False])
def test_ids_stay_as_typed(read, delimiter, header):
    ids = ["007", "7", "NA", "1e5", "C#", "nan", "TRUE", "7.0", "=1+1", "#tag", "O'Neil", '5"', "null", "-"]
    ring = list(zip(ids, ids[1:] + ids[:1], strict=True))
    text = "".join(delimiter.join(row) + "\n" for row in [("source", "target")] * header + ring)
    assert links(read(text, "links.txt")) == [(a, b, 1) for a, b in ring]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("a,b\nc,d\n", ("a", "b", 1)),
        ("node1,node2\nnode2,node3\n", ("node1", "node2", 1)),
        ("node1,node2\nnode3,node4\n", ("node1", "node2", 1)),
        ("gene1,gene2\nTP53,MDM2\n", ("TP53", "MDM2", 1)),
        ("YKR026C,YGL122C\nYOL123W,YGR218W\n", ("YKR026C", "YGL122C", 1)),
        ("source,target\nsource,sink\n", ("source", "sink", 1)),
        ("u,v\n1,2\n2,3\n", ("1", "2", 1)),
        ("0 1 2\n1 2 3\n2 0 1\n", ("0", "1", 2)),
        ("1 2 3\n2 3 1\n3 1 1\n", ("1", "2", 3)),
        ("go,come,1\nfrom,to,2\ncome,to,1\n", ("go", "come", 1)),
        ("go,come\nfrom,to\ncome,to\n", ("go", "come", 1)),
        ("id,friend,year\nann,bob,2001\nbob,cy,2002\n", ("ann", "bob", 1)),
        (",friend,n\nann,bob,2\nbob,cy,1\n", ("ann", "bob", 2)),
        ("bus,stop,start,end,weight\nx,y,1,2,3\n", ("x", "y", 3)),
        ("user,item,rating\nann,17,4\nbob,17,5\n", ("ann", "17", 4)),
        ("sp|P1|A sp|P2|B 2\nsp|P2|B sp|P3|C 1\n", ("sp|P1|A", "sp|P2|B", 2)),
        ('"New York" "Boston" 3\nBoston Troy 1\n', ("New York", "Boston", 3)),
        ("New York\tSt. Paul, MN\t3\nTroy\tNew York\t1\n", ("New York", "St. Paul, MN", 3)),
        ('source\ttarget\n"Big" Joe\tAl\n', ('"Big" Joe', "Al", 1)),
        ('source,target\n"two\nlines","a ""b"", c"\n', ("two\nlines", 'a "b", c', 1)),
        ("source,target\nNew\u00a0York,b\n", ("New York", "b", 1)),
        ("source,target\n#tag,b\nb,c\n", ("#tag", "b", 1)),
        ("#a #b\n#b #c\n", ("#a", "#b", 1)),
        ("% bip unweighted\n1 1\n2 1\n", ("r1", "c1", 1)),
        ("% asym positive\n1 2 5 1100000000\n2 1 1 1200000000\n", ("1", "2", 5)),
        ("a b {}\nb c {}\n", ("a", "b", 1)),
        ("a\tb\t{}\nb\tc\t{'weight': np.float64(2.0)}\n", ("a", "b", 1)),
        ("source,target\n%,b\nb,c\n", ("%", "b", 1)),
        ("source target\nx,y b,c\nb,c d\nd,e f\ng,h f\n", ("x,y", "b,c", 1)),
        ("source,target,n,Total weight\na,b,3,4\n", ("a", "b", 4)),
    ],
)
def test_the_first_link(read, text, first):
    assert links(read(text, "links.txt"))[0] == first


@pytest.mark.parametrize(
    ("text", "cause", "options", "first"),
    [
        (
            'source,target,weight\na,b,"610,086"\n',
            "line 2.*--decimal",
            {"decimal": "point"},
            ("a", "b", 610086),
        ),
        (
            "source;target;weight\na;b;610,086\n",
            "line 2.*--decimal",
            {"decimal": "comma"},
            ("a", "b", 610.086),
        ),
        (
            "source;target;weight\na;b;1.234\nb;c;2\n",
            "line 2.*--decimal",
            {"decimal": "comma"},
            ("a", "b", 1234),
        ),
        ("a\tb\t1.234\nb\tc\t1,5\n", "line 1.*--decimal", {"decimal": "comma"}, ("a", "b", 1234)),
        (
            "source,target,calls,texts\na,b,1,2\n",
            "'calls', 'texts'.*--weight",
            {"weight": "Texts"},
            ("a", "b", 2),
        ),
        ("source,target,weight,weight\na,b,1,2\n", "two columns", {"weight": 4}, ("a", "b", 2)),
        ("a b 3 4\nb c 5 6\n", "clearly the weight", {"weight": 4}, ("a", "b", 4)),
        ("1 2 1082040961\n2 3 1082155839\n", "Unix times", {"weight": "none"}, ("1", "2", 1)),
        ("giver,taker\nann,bob\n", "line 1.*--header", {"header": True}, ("ann", "bob", 1)),
        ("dee,eve\nann,bob\n", "line 1.*--header", {"header": "no"}, ("dee", "eve", 1)),
        ("a b\n#b c\nc a\n", "line 2.*--comments", {"comments": "yes"}, ("a", "b", 1)),
        ("a pp b\nb pp c\n", "share no ids.*--source", {"source": "1", "target": "3"}, ("a", "b", 1)),
        ("target,kind\na,x\n", "no source", {"source": "kind"}, ("x", "a", 1)),
        ("a:b:2\nb:c:1\n", "--delimiter", {"delimiter": ":"}, ("a", "b", 2)),
        (
            "source,target\nЛена,b\n".encode("cp1251"),
            "line 2.*--encoding",
            {"encoding": "cp1251"},
            ("Лена", "b", 1),
        ),
        (
            "source,target\nWałęsa,b\n".encode("cp1250"),
            "--encoding",
            {"encoding": "cp1250"},
            ("Wałęsa", "b", 1),
        ),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, cause, options, first):
    with pytest.raises(ValueError, match=cause):
        read(text)
    assert links(read(text, **options))[0] == first


def test_a_column_shows_its_own_decimal_mark(read):
    assert list(read("a;b;610,086\nb;c;0,5\n").weight) == [610.086, 0.5]
    assert list(read('a,b,"610,086"\nb,c,0.5\n').weight) == [610086, 0.5]
    assert list(read("a,b,1.234\nb,c,2\n").weight) == [1.234, 2]


def test_rows_are_kept_as_they_are(read):
    network = read("source,target,weight\na,b,1\nb,a,2\na,b,0\nz,z,5\n")
    assert links(network) == [("a", "b", 1), ("b", "a", 2), ("a", "b", 0), ("z", "z", 5)]
    assert network.directed is None


@pytest.mark.parametrize(
    ("text", "directed"),
    [
        ("Source,Target,Type\na,b,Directed\n", True),
        ("Source,Target,Type\na,b,Directed\nb,c,Undirected\n", False),
        ("Source,Target,Type\na,b,friend\n", None),
        ("# Undirected graph: x\n1 2\n", False),
        ("% asym unweighted\n1 2\n", True),
    ],
)
def test_direction(read, text, directed):
    assert read(text).directed is directed


def test_attributes_get_their_types(read):
    network = read(
        "source,target,weight,whole,real,flag,code,land,phone,long,nothing\n"
        "a,b,1,3,1.5,TRUE,007,NA,+36 1,12345678901234567890,\n"
        "b,c,1,NA,2,,7,DE,+361,1,\n"
        "c,a,1,-9007199254740993,,false,,,,2,\n"
    )
    assert values(network.link_attributes) == {
        "whole": [3, None, -9007199254740993],
        "real": [1.5, 2, None],
        "flag": [True, None, False],
        "code": ["007", "7", None],
        "land": ["NA", "DE", None],
        "phone": ["+36 1", "+361", None],
        "long": ["12345678901234567890", "1", "2"],
    }
    assert list(types(network.link_attributes).values()) == ["Int64", "float64", "boolean", *["str"] * 4]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("from,to,year\na,b,2001\n", "source 'from', target 'to', no weights (--weight can name 'year')"),
        ("from,to,p-value,distance\na,b,0.1,7\n", "no weights (--weight can name 'p-value', 'distance')"),
        (SAVED["windows-1252"], "Windows-1252; give --encoding if 'José' is wrong"),
        (SAVED["title"], "starts on line 4"),
        ("from,to,weight,n\na,b,1,2\nb,c,1,x\n", "'n' is kept as text, because 'x' is no number"),
        ('from,to,weight,n\na,b,1,"2,019"\n', "'n' is kept as text; --decimal"),
        ("from,to\nJos\u00e9,a\na,Jose\u0301\n", "are two nodes"),
        ("from,to\n1,2.0\n2,3.0\n", "'2' and '2.0' are two nodes"),
        ("from,to\na,b\n# c,d\n", "comments among the rows are skipped (1, from line 3)"),
        ("giver taker\nann bob\n", "give --header yes"),
        ("from,to,kind\na,b\nb,c,x\n", "end early"),
        ("source,target\n#tag,b\nb,c\n", "'#tag' on line 2 is taken as an id"),
    ],
)
def test_the_user_is_told(read, text, note):
    assert note in said(read(text))


def test_kept_columns_are_not_guessed_to_be_the_weight(read):
    network = read("source,target,Flow\na,b,3\n", keep=["flow"])
    assert (links(network), values(network.link_attributes)) == ([("a", "b", 1)], {"flow": [3]})
    network = read("source,target,flow\na,b,3\n", keep=["flow"], weight="flow")
    assert (links(network), values(network.link_attributes)) == ([("a", "b", 3)], {"flow": [3]})


def test_an_unweighted_reading_takes_weights_only_by_name(read):
    text = "source,target,x,y\na,b,-1,2\n"
    assert links(read(text, weighted=False)) == [("a", "b", 1)]
    assert links(read(text, weighted=False, weight="y")) == [("a", "b", 2)]


@pytest.mark.parametrize("quote", ["", '"'])
def test_lines_are_counted_across_blocks(read, refusal, monkeypatch, quote):
    monkeypatch.setattr(cells, "_BLOCK_BYTES", 50)
    monkeypatch.setattr(cells, "_BLOCK_ROWS", 7)
    text = "".join(f"{quote}{n}{quote},{n + 1},{n}\n\n" for n in range(100))
    assert links(read(text)) == [(str(n), str(n + 1), n) for n in range(100)]
    assert "line 201:" in refusal(text + "5,6,-1\n")


def test_rows_after_the_last_quote_keep_their_cells_and_line_numbers(tmp_path):
    (file := tmp_path / "links.csv").write_text('"source","target","weight"\n"a,\nb",c,1\nc, d ,2\n\nd,e,3\n')
    data = read_network(file)
    assert [*data.ids[data.source], *data.ids[data.target]] == ["a,\nb", "c", "d", "c", "d", "e"]
    file.write_text(file.read_text() + "e,f,heavy\n")
    with pytest.raises(InputError, match="line 7"):
        read_network(file)

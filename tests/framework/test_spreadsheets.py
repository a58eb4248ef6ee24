import pytest

import kingpost as kp
from kingpost.spreadsheets import read_table, read_text, split_heading, to_number

COLUMNS = {"name": ["section"], "area": ["A"], "plastic_modulus": []}


def table(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "table.csv"
    path.write_bytes(text.encode(encoding))
    return read_table(path, COLUMNS, required=["name", "area"])


def pairs(table):
    return [(row.text("name"), row.number("area")) for row in table.rows]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((each, "Düzce 神戸") for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        ("cp1252", "Düzce L50×5"),
        ("cp932", "神戸海洋気象台"),
        ("gbk", "汶川卧龙"),
    ],
)
def test_a_name_survives_its_encoding(tmp_path, encoding, name):
    assert pairs(table(tmp_path, f"name,area\n{name},1.5\n", encoding)) == [(name, 1.5)]


@pytest.mark.parametrize(
    "text",
    [
        "name,area\nL1,1.5\nL2,1250\n",
        "name;area\r\nL1;1,5\r\nL2;1250\r\n",
        "name;area\rL1;1,5\rL2;1.250,0",
        "name\tarea\r\r\nL1\t1.5\r\r\nL2\t1,250.00\r\r\n\x1a\x1a",
        'name,area\nL1,"1,5"\nL2,"1\xa0250"\n',
        "sep=;\nMy sections, 2024;;\n;;\n SECTION ; a ;\nL1; 1,5;\n;;\nL2;1,25E+03;\n",
        "Area,Notes,Name\n1.5,stock,L1\n# heavy ones\nArea,Notes,Name\n１２５０,,L2\n",
        "name  area\nL1    1.5\nL2    1250\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text):
    assert pairs(table(tmp_path, text)) == [("L1", 1.5), ("L2", 1250)]


def test_headings_give_their_units_and_unknown_ones_are_listed(tmp_path):
    read = table(tmp_path, "Name,A [cm²],Plastic Modulus (mm^3),Price\nL1,1,,3\n")
    assert read.units == {"name": "", "area": "cm2", "plastic_modulus": "mm3"}
    assert read.others == ["Price"]
    assert read.rows[0].number("plastic_modulus") is None
    assert split_heading(" Time-Step ") == ("time_step", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name,area\nL1,"1,250"\n', "line 2: area '1,250' could be either"),
        ("name;area\nL1;1.250\n", "could be either"),
        ("name,area\n\nL1,NaN\n", "line 3: area must be a number, not 'NaN'"),
        ("name,area\nL1,1,5\n", "line 2 has more cells than the header"),
        ("name,weight\nL1,1\n", "no column headed area"),
        ("name,area,A\nL1,1,2\n", "two columns give the area"),
        ("name,area\n", "no rows"),
        (" \n", "is empty"),
        ("PK\x03\x04name,area", "save the sheet as CSV"),
        ("\x01\x00\x00\x02" * 50 + "a", "not a text file|no column"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(kp.InputError, match=message):
        pairs(table(tmp_path, text))


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    path = tmp_path / "huge.txt"
    with path.open("wb") as file:
        file.truncate(65 * 2**20)
    with pytest.raises(kp.InputError, match="over the limit of 64 MB"):
        read_text(path)


def test_a_missing_file_and_a_folder_are_bad_input(tmp_path):
    with pytest.raises(kp.InputError, match="does not exist"):
        read_text(tmp_path / "absent.csv")
    with pytest.raises(kp.InputError, match="cannot be read"):
        read_text(tmp_path)


def test_only_finite_decimal_numbers_are_numbers():
    assert [to_number(cell) for cell in ("-.5D+01", "+2.", "1'000")] == [-5, 2, 1000]
    assert {to_number(cell) for cell in ("1_0", "inf", "1e999", "0x10", "1,5", "")} == {None}

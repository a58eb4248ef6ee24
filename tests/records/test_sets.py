import pytest

import kingpost as kp
import kingpost_records as kr

BARE = "0.0\n10.0\n-25.0\n5.0\n"
STATED = "time,NS (g),EW (g)\n0,0,0\n0.01,0.1,0.3\n0.02,-0.2,0\n0.03,0,0\n"


def test_the_bundled_records_have_their_published_peaks():
    records = kr.load_records()
    assert [record.name for record in records] == ["El Centro NS", "Corralitos 000", "Pacoima 164"]
    assert [record.pga / kr.G for record in records] == pytest.approx([0.319, 0.645, 1.219], 2e-3)


def test_a_list_gives_each_file_what_it_lacks(write, tmp_path):
    (tmp_path / "raw").mkdir()
    write(BARE, "raw/a.txt"), write(STATED, "b.csv")
    text = "Site A;;\nName;File;Unit;dt;PGV (cm/s);Component\n"
    text += "Ö;raw\\a.txt;gal;0,02;33,5;\n;b.csv;;;;EW\n"
    first, second = kr.load_records(write(text, "set.csv", "cp1252"))
    assert (first.name, first.dt, first.pga, first.pgv) == ("Ö", 0.02, 0.25, 0.335)
    assert (second.name, second.pga) == ("b", pytest.approx(0.3 * kr.G))


def test_a_folder_gives_its_accelerations_in_order(write, tmp_path):
    write(STATED, "b.csv"), write(STATED, "a.csv"), write(STATED, "a.txt")
    write("t,velocity\n0,0\n0.01,1\n0.02,0\n", "a.vel"), write("Notes", "README.md")
    assert [record.name for record in kr.load_records(tmp_path)] == ["a", "a (2)", "b"]


def test_a_folder_with_a_list_is_that_list(write, tmp_path):
    (
        write(BARE, "a.txt"),
        write(BARE, "unused.txt"),
        write("file,unit,dt\na.txt,gal,0.01\n", "s.csv"),
    )
    assert [record.name for record in kr.load_records(tmp_path)] == ["a"]


def test_an_unreadable_file_in_a_folder_is_not_skipped(write, tmp_path):
    write(STATED, "a.csv"), write(BARE, "b.txt")
    with pytest.raises(kp.InputError, match="b.txt does not state"):
        kr.load_records(tmp_path)


def test_sources_mix_and_carry_their_own_options(write, el_centro):
    records = kr.load_records([f"{write(BARE)}:unit=mm/s2:dt=0.005", "pacoima", el_centro])
    assert [record.dt for record in records] == [0.005, 0.01, 0.02]
    assert records[0].pga == 0.025


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("file,unit\na.txt,g\n", "line 2: .*a.txt does not state its time step"),
        ("file,unit,dt\na.txt,gal,0.01\nb.txt,g,0.01\n", "line 3: .*b.txt does not exist"),
        ("file,unit,dt,pvg\na.txt,gal,0.01,0.3\n", "column .* 'pvg'"),
        ("file,unit,dt,pgv\na.txt,gal,0.01,33.5\n", "pgv is in m/s"),
        ("name,file\nLonely,\n", "line 2 names no file"),
        ("name,unit,dt\na.txt,g,0.01\nb.txt,g,0.01\n", "no column headed file"),
    ],
)
def test_a_faulty_list_names_the_line_or_column(write, text, message):
    write(BARE, "a.txt")
    with pytest.raises(kp.InputError, match=message):
        kr.load_records(write(text, "set.csv"))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("elcentro", "Did you mean 'el-centro'"),
        ([], "empty"),
        (3, "files, a folder"),
        ([0.1], "float"),
    ],
)
def test_a_source_of_no_records_is_refused(source, message):
    with pytest.raises(kp.InputError, match=message):
        kr.load_records(source)


def test_a_lists_scale_factor_and_component_change_the_motion(write):
    write(STATED, "b.csv")
    (record,) = kr.load_records(write("file,comp,Scale factor\nb.csv,EW,2.5\n", "set.csv"))
    assert record.pga == pytest.approx(0.75 * kr.G)


def test_commas_separate_sources_unless_they_are_in_a_files_name(write):
    names = [record.name for record in kr.load_records("el-centro, pacoima")]
    assert names == ["El Centro NS", "Pacoima 164"]
    assert len(kr.load_records(str(write(STATED, "a,b.csv")))) == 1


def test_a_pgv_in_centimetres_is_refused():
    with pytest.raises(kp.InputError, match="pgv is in m/s"):
        kr.load_records("el-centro", pgv=33)

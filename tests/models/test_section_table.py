import pytest

import kingpost as kp
from kingpost_models import read_catalogue


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "sections.csv").write_bytes(text.encode(encoding))
        return read_catalogue(tmp_path / "sections.csv", **options)

    return read


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "name,area,inertia,least_inertia\nbig,0.01,2e-4,1e-5\nIPE 200,0.00285,1.943e-5,1.42e-6",
            {},
        ),
        (
            "Stock list;;;\r\n;;;\r\nPROFILE;A [cm²];Iy [cm⁴];Iz [cm⁴]\r\n"
            "big;100;20.000,0;1000\r\nIPE 200;28,5;1943;142\r\n;;;\r\nTotal;128,5;;\r\n",
            {"encoding": "utf-8-sig"},
        ),
        (
            "Section\tA\tIx\tIy\nIPE 200\t28.5\t1943\t142\nbig\t100\t\t\n",
            {"unit": "cm", "encoding": "utf-16"},
        ),
        ("Designation,A,Iy,Iz\n,mm2,x10^4 mm4,10⁶ mm⁴\nIPE 200,2850,1943,1.42\nbig,1e4,-,-", {}),
    ],
)
def test_a_catalogue_reads_the_same_however_it_was_saved(read, text, options):
    catalogue = read(text, **options)
    assert [section.name for section in catalogue] == ["IPE 200", "big"]
    section = catalogue["ipe200"]
    properties = section.area, section.inertia, section.least_inertia
    assert properties == pytest.approx((28.5e-4, 1943e-8, 142e-8))


def test_a_frames_properties_are_converted_from_inches(read):
    (section,) = read("Shape,A,d,Ix,Zx,Sx\nW14X90,26.5,14.0,999,157,143", unit="in")
    assert section.plastic_modulus == pytest.approx(157 * 0.0254**3)
    assert section.section_modulus == pytest.approx(143 * 0.0254**3)
    assert section.depth == pytest.approx(0.3556)


def test_one_inertia_is_not_taken_for_the_least(read):
    assert read("name,area,Iy\na,0.01,1e-4")[0].least_inertia is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,weight\na,1", "no column headed area"),
        ("name,area\na,0.01\nb,lots", "line 3: area must be a number"),
        ("name,area\na,-0.01", "line 2: the area must be positive"),
        ("name,area\na,", "line 2: the section has no area"),
        ("name,area\n,0.01", "line 2: the section has no name"),
        ("name,area\nL 50x5,0.01\nl50×5,0.02", "line 3: 'l50×5' is listed twice"),
        ("name,area\na,28.5", "28.5 m² is not plausible"),
        ("name,area [kg]\na,28.5", "area cannot be in 'kg'"),
        ("name,area [cm4]\na,28.5", "area cannot be in 'cm4'"),
        ("name,area [cm2],I\na,28.5,1943", "inertia has no unit"),
        ("name,area\n,cm2", "no sections"),
    ],
)
def test_a_bad_catalogue_is_refused_with_its_line(read, text, message):
    with pytest.raises(kp.InputError, match=f"sections.csv.*{message}"):
        read(text)


@pytest.mark.parametrize(
    ("headings", "values"),
    [
        ("Wx;Wy;Zx", "557;80.5;628"),
        ("Wel,x;Wpl,x;Wel,y;Wpl,y", "557;628;80.5;125"),
        ("Wel,y;Wpl,y;Wel,z;Wpl,z", "557;628;80.5;125"),
        ("Sx;Zx;Sy;Zy", "557;628;80.5;125"),
        ("Zx;Sx", "557;628"),
    ],
)
def test_moduli_are_those_of_the_strong_axis_in_any_countrys_notation(read, headings, values):
    (section,) = read(f"name;A;{headings}\nIPE300;53.8;{values}\n", unit="cm")
    assert (section.section_modulus, section.plastic_modulus) == pytest.approx((557e-6, 628e-6))


def test_a_plastic_modulus_below_the_elastic_one_is_refused(read):
    with pytest.raises(kp.InputError, match="line 2: the plastic modulus is below"):
        read("name,A,Wel,Wpl\nIPE300,53.8,557,125\n", unit="cm")

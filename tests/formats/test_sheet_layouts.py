"""Sheets as configuration engineers write them, each against the products that they mean."""
# ruff: noqa: E501

import cProfile
import csv
import itertools
import pickle
import warnings
from decimal import Decimal

import pytest

import tamis
from tests.cli.helpers import ROOT, command
from tests.formats.workbooks import Raw, write_workbook

DRIVE = "Engine,Gearbox\npetrol,manual\ndiesel,auto\nelectric,\n"
PAIRS = "petrol manual, petrol auto, diesel manual, electric auto"
PAINT = "Trim,Paint\nbase,red\nsport,blue\n,black\n"
LOAD = "Axle,Load\nsingle,1000\ntwin,1500\n,2000\n"
LIGHT = "single 1000, single 1500, twin 1000, twin 1500, twin 2000"
NOT_BLACK = "base red, base blue, sport red, sport blue, sport black"
AUTO = "petrol manual, petrol auto, diesel manual, diesel auto, electric auto"
TWO = "petrol manual, diesel auto"
TOWING = "Tow bar,Cooling\nno,no\nyes,yes\n"


def read(folder, files):
    for name, text in files.items():
        (folder / (name if "." in name else f"{name}.csv")).write_text(text)
    with warnings.catch_warnings(record=True, action="always") as caught:
        return tamis.read(folder), [str(warning.message) for warning in caught]


def products(model):
    """By enumeration, each as its values between spaces."""
    names = [variable.name for variable in model.variables]
    return {
        " ".join(map(str, values))
        for values in itertools.product(*model.domains)
        if not model.check(dict(zip(names, values, strict=True)))
    }


# fmt: off
CLEAR = {
    "matrix with totals": ({"domains": DRIVE, "m": "Engine,manual,auto,Total\npetrol,1,1,2\ndiesel,1,0,1\nelectric,0,1,1\nTotal,2,2,4"}, PAIRS),
    "matrix with a legend": ({"m": "Engine / Gearbox,manual,auto\npetrol,x,x\ndiesel,x,-\nelectric,-,x\n\nKey: x = available  - = not available"}, PAIRS),
    "open interval": ({"domains": LOAD, "t": "Axle,Load\nsingle,>=1000 - <2000\ntwin,*"}, LIGHT),
    "signed footer": ({"t": "Engine,Gearbox\npetrol,manual\ndiesel,auto\nApproved by,Sales"}, TWO),
    "list": ({"domains": PAINT, "t": 'Trim,Paint\nbase,"Red, blue"\nsport,red or blue or black'}, NOT_BLACK),
    "slashes": ({"domains": PAINT, "t": "Trim,Paint\nbase/sport,red|blue\nsport,black"}, NOT_BLACK),
    "not": ({"domains": PAINT, "t": "Trim,Paint\nbase,<> black\nsport,all"}, NOT_BLACK),
    "except": ({"domains": PAINT, "forbidden": 'Trim,Paint\nbase,"all except red, blue"'}, NOT_BLACK),
    "comparison": ({"domains": LOAD, "t": "Axle,Load\nsingle,≤ 1500 kg\ntwin,any"}, LIGHT),
    "range": ({"domains": LOAD, "t": "Axle,Load\nsingle,900 - 1600\ntwin,1000+"}, LIGHT),
    "two bounds": ({"domains": LOAD, "Not allowed": "Axle,Load\nsingle,>1500 and <=2000"}, LIGHT),
    "decimal bound": ({"domains": "Litres\n1.6\n2.0\n2.5", "t": "Litres\n< 2.1"}, "1.6, 2"),
    "versions": ({"domains": "Firmware\n1.2\n1.9\n1.10", "t": "Firmware\n>=1.9"}, "1.9, 1.10"),
    "units": ({"domains": "Battery\n95 Ah\n200 Ah", "t": "Battery\n>100"}, "200 Ah"),
    "list of numbers": ({"domains": "N,M\n2,a\n3\n4", "t": 'N,M\n"2,4",a'}, "2 a, 4 a"),
    "listed labels": ({"domains": 'A,B\n10-20,"x, y"\n>20,not x\n,x', "t": 'A,B\n10-20,"x, y"\n>20,not x\n>20,x'}, "10-20 x, y|>20 not x|>20 x"),
    "labels that join": ({"a": "Age,Fare\n0-17,half\n18-64,full", "b": "Age,Card\n0-17,no\n18-64,yes"}, "0-17 half no, 18-64 full yes"),
    "other yeses": ({"domains": TOWING, "t": "Tow bar,Cooling\nja,X\nFALSE,*"}, "yes yes, no no, no yes"),
    "ditto": ({"t": "Trim,Paint\nbase,red\nditto,blue\nsport,〃"}, "base red, base blue, sport blue"),
    "matrix": ({"domains": DRIVE, "m": "Engine,manual,auto\npetrol,ja,ja\ndiesel,ja,nein\nelectric,nein,ja"}, PAIRS),
    "matrix turned": ({"domains": DRIVE, "m": "Title\n\n,,petrol,diesel,electric\n,manual,✓,✓,\n,auto,✓,,✓"}, PAIRS),
    "matrix corner": ({"m": "Engine \\ Gearbox;manual;auto;Notes\npetrol;●;●;\ndiesel;●;-;new\nelectric;-;●;"}, PAIRS),
    "matrix band": ({"m": ",Gearbox,\nEngine,manual,auto\npetrol,x,x\ndiesel,x,\nelectric,,x"}, PAIRS),
    "matrix forbids": ({"exclusions": "Engine / Gearbox,manual,auto\npetrol,,\ndiesel,,x\nelectric,x,"}, PAIRS),
    "matrix of numbers": ({"domains": LOAD, "m": "Axle,1000,1500,2000\nsingle,x,x,\ntwin,x,x,x"}, LIGHT),
    "matrix two bands": ({"m": ",Gearbox,,Paint,\nEngine,manual,auto,red,blue\npetrol,x,,x,x\ndiesel,,x,x,"}, "petrol manual red, petrol manual blue, diesel auto red"),
    "equipment": ({"m": "Option / Trim,base,sport\nRoof,-,O\nRadio,O,S"}, "base no no, base no yes, sport no yes, sport yes yes"),
    "options": ({"domains": TOWING, "t": "Trim,Tow bar,Cooling\nbase,no,no\nsport,yes,yes"}, "no no base, yes yes sport"),
    "stacked": ({"t": "Drive\nEngine,Gearbox\npetrol,manual\ndiesel,auto\n\nLooks\nTrim,Paint\nbase,red"}, "petrol manual base red, diesel auto base red"),
    "stacked wider": ({"t": "Engine,Gearbox\npetrol,manual\ndiesel,auto\n\nEngine,A,B\npetrol,1,2\ndiesel,3,4"}, "petrol manual 1 2, diesel auto 3 4"),
    "stacked roles": ({"t": f"Domains\n{DRIVE}\nForbidden\nEngine,Gearbox\nelectric,manual\n\nRule\nif diesel then manual"}, PAIRS),
    "side by side": ({"t": "Engine,Gearbox,,Engine,Paint\npetrol,manual,,diesel,red\ndiesel,auto,,petrol,red\n,,,petrol,blue"}, "petrol manual red, petrol manual blue, diesel auto red"),
    "a gap": ({"t": "Engine,Gearbox\npetrol,manual\n\ndiesel,auto"}, TWO),
    "header again": ({"t": "Engine,Gearbox\npetrol,manual\n\nEngine,Gearbox\ndiesel,auto"}, TWO),
    "bands": ({"t": "Drive,,Looks\nEngine,Gearbox,Paint\npetrol,manual,red\ndiesel,auto,red"}, "petrol manual red, diesel auto red"),
    "one band": ({"t": "Drive,\nEngine,Gearbox\npetrol,manual\ndiesel,auto"}, TWO),
    "row of units": ({"t": "Axle,Load\n,kg\nsingle,1000\ntwin,2000"}, "single 1000, twin 2000"),
    "footer": ({"t": "Engine,Gearbox\npetrol,manual\ndiesel,auto\n\nLast changed 3 May\nPage 1,"}, TWO),
    "total": ({"t": "Engine,Gearbox\npetrol,manual\ndiesel,auto\nTotal,2"}, TWO),
    "row numbers": ({"a": "No.,Engine,Bemerkung\n1,petrol,\n2,diesel,neu", "b": "No.,Engine,Gearbox\n1,diesel,auto\n2,petrol,manual"}, TWO),
    "counted": ({"t": "Body,#Doors\nvan,2\ncar,4"}, "van 2, car 4"),
    "erlaubt": ({"t": "Erlaubt,Engine,Gearbox\nJa,*,*\nNein,electric,manual", "domains": DRIVE}, AUTO),
    "only no": ({"t": "Engine,Gearbox,Valid?\nelectric,manual,N", "domains": DRIVE}, AUTO),
    "forbidden column": ({"t": "Engine,Gearbox,Forbidden\npetrol,manual,\npetrol,auto,x\ndiesel,auto,\ndiesel,manual,x"}, TWO),
    "sap list": ({"t.txt": "Table: T\n-----\n| |Engine|Gearbox|\n|-----|\n| |petrol|manual |\nPage 2\n| |Engine|Gearbox|\n| |diesel|auto   |\n-----\n2 entries"}, TWO),
    "sap long": ({"t": "VTNAM;SLNID;ATNAM;ATWRT\nT;1;Engine;petrol\nT;1;Gearbox;manual\nT;1;Gearbox;auto\nT;2;Gearbox;auto\nT;2;Engine;diesel\nU;1;Gearbox;auto\nU;2;Gearbox;manual"}, "petrol manual, petrol auto, diesel auto"),
    "by row": ({"Values": 'Characteristic,Values\nEngine,"petrol, diesel"\nN,1-2'}, "petrol 1, petrol 2, diesel 1, diesel 2"),
    "if then": ({"domains": DRIVE, "r": "Wenn Engine,Dann Gearbox\nelectric,not manual\ndiesel,manual"}, PAIRS),
    "if then twice": ({"domains": PAINT, "r": "If Trim,Then Paint\nbase,red\nbase,blue"}, NOT_BLACK),
    "if then bands": ({"domains": DRIVE, "r": "If,Then\nEngine,Gearbox\nelectric,auto"}, AUTO),
    "if then cells": ({"domains": DRIVE, "r": "ID,If,Then\nR1,Engine = electric,Gearbox = auto"}, AUTO),
    "if then pairs": ({"domains": DRIVE, "r": "If variable,If value,Then variable,Then value\nEngine,electric,Gearbox,auto"}, AUTO),
    "relations": ({"domains": DRIVE, "r": "A,Rule,B\nelectric,excludes,manual\nEngine = diesel,Requires,manual"}, PAIRS),
    "relation pairs": ({"domains": DRIVE, "r": "Feature,Value,Type,Other feature,Other value\nEngine,electric,not with,Gearbox,manual"}, AUTO),
    "requires column": ({"domains": TOWING, "r": "Option,Requires,Excludes\nTow bar,Cooling,"}, "no no, no yes, yes yes"),
    "unquoted commas": ({"domains": PAINT, "r": "Rule\nif Trim = base then Paint in (red, blue)\nif sport then Paint in (red, blue, black)"}, NOT_BLACK),
    "no header": ({"domains": DRIVE, "rules": "electric requires auto\ndiesel requires manual"}, PAIRS),
    "inactive": ({"domains": DRIVE, "r": "Name,Rule,Active\nA,electric requires auto,yes\nB,never petrol,no"}, AUTO),
    "weights": ({"a": "Engine,Weight (kg)\npetrol,100.5\ndiesel,150", "b": "Roof,Weight (kg)\nlow,0\nhigh,50", "r": "Rule\nWeight <= 150.5 kg"}, "petrol low, petrol high, diesel low"),
    "any amount": ({"a": "Lamp,Draw\nled,1\nbulb,6", "b": "Fan,Draw\nno,0\nyes,6", "r": "Rule\ntotal Draw < 7"}, "led no, bulb no"),
    "weight joins": ({"a": "Model,Weight\nS,1\nL,2", "b": "Weight,Licence\n1,B\n2,C"}, "S 1 B, L 2 C"),
    "codes": ({"t": "A,B,C\nP,S,O\nD,O,S"}, "P S O, D O S"),
    "named option": ({"t": "Option,Value\na,1\nb,2"}, "a 1, b 2"),
    "named total": ({"t": "Cover,Excess\nbasic,500\nmid,200\ntotal,0"}, "basic 500, mid 200, total 0"),
    "listed total": ({"domains": "Cover,Excess\nbasic,500\nmid,\ntotal,0"}, "basic 500, basic 0, mid 500, mid 0, total 500, total 0"),
    "exact total": ({"domains": "Cover,N\nbasic,1\nmid,\n'total',2"}, "basic 1, basic 2, mid 1, mid 2, total 1, total 2"),
    "listed marks": ({"domains": "Roof,Radio\nyes,yes\nno,no", "t": "Roof,Radio,Make / Model\nyes,no,a\nno,yes,b"}, "yes no a, no yes b"),
    "side of marks": ({"m": "Roof,Engine / Gearbox,manual,auto\nyes,petrol,x,\nno,diesel,,x"}, "yes petrol manual, no diesel auto"),
    "labels of marks": ({"domains": "Gearbox,Tow\na,yes\nb,no\nc\nd", "m": "Tow / Gearbox,a,b,c,d\nyes,x,,x,\nno,,x,,x"}, "a yes, c yes, b no, d no"),
    "one column of tops": ({"domains": "Gearbox\nmanual\nauto", "m": "Engine / Gearbox,manual,auto\npetrol,x,x\ndiesel,x,"}, "manual petrol, auto petrol, manual diesel"),
    "one column of tops with no corner": ({"domains": "Gearbox\nmanual\nauto", "m": "Engine,manual,auto\npetrol,1,1\ndiesel,1,0"}, "manual petrol, auto petrol, manual diesel"),
    "matrices with one top": ({"a": "Engine / Gearbox,manual,auto\npetrol,x,x\ndiesel,x,", "b": "Trim / Gearbox,manual,auto\nbase,x,\nsport,,x"}, "petrol manual base, petrol auto sport, diesel manual base"),
    "matrices with a listed top": ({"domains": "Gearbox,Engine\nmanual,petrol\nauto,diesel", "a": "Engine,manual,auto\npetrol,1,1\ndiesel,1,0", "b": "Trim,manual,auto\nbase,1,0\nsport,0,1"}, "manual petrol base, auto petrol sport, manual diesel base"),
    "options in two tables": ({"a": "Make / Model,Roof,Radio\na,yes,no\nb,no,yes", "b": "Roof,Radio\nyes,no\nno,yes"}, "a yes no, b no yes"),
    "unit beside an option": ({"t": "Fuel l/100km,Turbo\n8,yes\n6,no"}, "8 yes, 6 no"),
    "option beside a unit": ({"t": "Turbo,Fuel l/100km\nyes,8\nno,6"}, "yes 8, no 6"),
    "option in figures": ({"t": "Engine,4x4\ndiesel,yes\npetrol,no"}, "diesel yes, petrol no"),
    "option in figures first": ({"t": "4x4,Engine\nyes,diesel\nno,petrol"}, "yes diesel, no petrol"),
    "label with both marks": ({"t": "Front / Rear,Heated\nfront,yes\nrear,no\nfront,no"}, "front yes, rear no, front no"),
    "both marks for a label": ({"t": "Heated,Front / Rear\nyes,front\nno,rear\nno,front"}, "yes front, no rear, no front"),
    "matrix of one column": ({"m": "Engine / Gearbox,manual\npetrol,yes\ndiesel,yes"}, "petrol manual, diesel manual"),
    "named available": ({"a": "A,Available\nS,yes\nL,no", "b": "Available,B\nyes,x\nno,y"}, "S yes x, L no y"),
    "capitals": ({"t": "ENGINE,TRIM\npetrol,base\nV8,GT\nV6,GT"}, "petrol base, V8 GT, V6 GT"),
    "matrix with prices": ({"m": "Engine / Gearbox,manual,auto,Price\npetrol,x,x,0\ndiesel,x,,1\nelectric,,x,2"}, PAIRS),
    "then not": ({"domains": DRIVE, "r": "Engine (if),Then not Gearbox\nelectric,manual"}, AUTO),
    "any header": ({"domains": DRIVE, "r": "Dependency\nIF electric THEN auto"}, AUTO),
    "only relations": ({"r": "Option,Relation,Other\nTow bar,requires,Cooling"}, "no no, no yes, yes yes"),
    "part numbers": ({"a": "A,Part no\na,A1", "b": "B,Part no\nb,B1"}, "a b"),
    "no gap": ({"t": "Engine,Gearbox\npetrol,manual\ndiesel,auto\nEngine,Paint\n*,red"}, "petrol manual red, diesel auto red"),
    "signed": ({"t": "Engine,Gearbox\npetrol,manual\ndiesel,auto\n\nApproved by,AB"}, TWO),
    "log": ({"t": "Engine,Gearbox\npetrol,manual\ndiesel,auto", "2024": "Date,Who,Change\n3 May,AB,first", "Read me": "Ask sales.\nThen ask again."}, TWO),
}
DOUBTFUL = {
    "unit in one name": ({"a": "Axle,Load\ntwin,1000", "b": "Axle,Load (kg)\ntwin,1500"}, "twin 1000 1500", "cell B1: 'Load (kg)' and 'Load' are read as two"),
    "list": ({"t": 'A,B\na,"x, y"\nb,x'}, "a x, a y, b x", "cell B2: 'x, y' is read as several"),
    "name": ({"t": 'A,B\na,"Smith, J"\nb,Jones'}, "a Smith, J|b Jones", "cell B2: 'Smith, J' is read as one"),
    "band": ({"t": "Age,Fare\n0-17,half\n18-64,full"}, "0-17 half, 18-64 full", "write 0..17"),
    "classes": ({"t": "Load,Axle\n<=1500,single\n>1500,twin"}, "<=1500 single, >1500 twin", "cell A2"),
    "yes and no": ({"t": "Trim,Roof,Radio\nbase,no,no\nsport,yes,no"}, "base no no, sport yes no", "as in Engine / Gearbox"),
    "yes and no first": ({"t": "Roof,Radio,Trim\nno,no,base\nyes,no,sport"}, "no no base, yes no sport", "cell C1: the columns before 'Trim' are read as variables"),
    "two matrices": ({"m": "Engine / Gearbox,manual,auto\npetrol,x,\ndiesel,,x\n\nEngine,red,blue\npetrol,x,\ndiesel,,x"}, "petrol manual red, diesel auto blue", "matrix of 'Engine' and 'm column'"),
    "names below": ({"t": "Engine,Gearbox\nC_ENGINE,C_GEARS\nP,M\nD,A"}, "P M, D A", "cell A2: this row is read as names"),
    "no price": ({"domains": "Paint\nred\nblue", "p": "Paint,Price\nred,400"}, "red, blue", "'blue' has no row, and adds nothing"),
}
ON_THE_RIGHT = "the labels of a matrix's rows cannot stand to the right of its cells: move this column"
TOTAL = "this row looks like a total, but in a list of domains it would be read as values. Delete"
FAULTS = [
    ({"m": "manual,auto,Engine / Gearbox\nx,x,petrol\nx,,diesel\n,x,electric"}, f"cell C1: {ON_THE_RIGHT} to the left of 'manual'"),
    ({"m": "manual,auto,Engine / Gearbox,Total\n1,1,petrol,2\n1,0,diesel,1"}, f"cell C1: {ON_THE_RIGHT}"),
    ({"m": "manual,auto,Tow / Gearbox\nx,x,yes\nx,,no"}, f"cell C1: {ON_THE_RIGHT}"),
    ({"m": "manual,auto,Engine\nx,x,petrol\nx,,diesel\n,x,electric"}, f"cell C1: {ON_THE_RIGHT}"),
    ({"m": "manual,auto,\nyes,yes,petrol\nyes,no,diesel"}, f"cell C1: {ON_THE_RIGHT}"),
    ({"m": "base,sport,Option\nS,S,Radio\nO,S,Roof\n-,O,Wing"}, f"cell C1: {ON_THE_RIGHT}"),
    ({"domains": DRIVE, "m": "manual,auto,Engine,Price\nyes,yes,petrol,10\nyes,no,diesel,20"}, f"cell C1: {ON_THE_RIGHT}"),
    ({"domains": DRIVE, "m": "manual,Engine / Gearbox,auto\nx,petrol,x\nx,diesel,"}, f"cell B1: {ON_THE_RIGHT}"),
    ({"prices": "manual,auto,Engine / Gearbox\n10,20,petrol\n30,40,diesel"}, f"cell C1: {ON_THE_RIGHT}"),
    ({"domains": DRIVE + "Total,2"}, f"cell A5: {TOTAL}"),
    ({"domains": DRIVE + "Total,3,2"}, f"cell A5: {TOTAL}"),
    ({"domains": LOAD + "Total,4500"}, f"cell A5: {TOTAL}"),
    ({"domains": "Load,Axle\n1000,single\n2000,twin\nTotal,4", "t": "Load\n>1500"}, f"cell A4: {TOTAL}"),
    ({"domains": ",Engine,Gearbox\n,petrol,manual\n,diesel,auto\nTotal,2,2"}, f"cell A4: {TOTAL}"),
    ({"domains": "Variable,Value,Price\nEngine,petrol,10\nEngine,diesel,20\nTotal,,30"}, f"cell A4: {TOTAL}"),
    ({"domains": "Group,Variable,Value,Price\nDrive,Engine,petrol,10\n,,diesel,20\nTotal,,,35"}, f"cell A4: {TOTAL}"),
    ({"m": "Engine,manual,auto\npetrol,x,x (1)\ndiesel,x,\nelectric,,x"}, r"cell C2: 'x \(1\)' could be yes or no"),
    ({"m": "Engine / Gearbox,manual,auto\npetrol,ask,x\ndiesel,x,\nelectric,x,x"}, "cell B2: 'ask' could be yes or no"),
    ({"m": "Engine / Gearbox,manual,auto\npetrol,,x\ndiesel,x,\n\nx = not available"}, "cell B3: the sheet says 'x = not available'"),
    ({"forbidden": "Engine / Gearbox,manual,auto\npetrol,,x\ndiesel,x,\n\nX = allowed"}, "cell B3: the sheet says 'X = allowed'"),
    ({"domains": PAINT, "t": 'Trim,Paint\nbase,"red, bleu"'}, "cell B2: 'bleu' is not a listed value of Paint; did you mean 'blue'"),
    ({"domains": PAINT, "t": "Trim,Paint\nbase,>3"}, "cell B2: the values of Paint are not numbers"),
    ({"domains": DRIVE, "r": "If Engine,Then Gearbox\nelectrik,auto"}, "cell A2: 'electrik' is not a listed"),
    ({"m": "Engine / Gearbox,manual,auto\npetrol,yes,\ndiesel,no,yes"}, "cell C2: it is empty, among"),
    ({"m": "Engine / Gearbox,manual,auto\npetrol,x,o\ndiesel,x,x"}, "cell C2: 'o' could be yes or no"),
    ({"t": "A,B,Allowed\na,b,yes\na,c,perhaps"}, "cell C3: Allowed must be yes or no"),
    ({"domains": DRIVE, "t": "Engine,Gearbox,OK\nelectric,*,no\nelectric,auto,yes"}, "cell A3: this row allows what a wider row forbids"),
    ({"a": "A,Price\nx,1\ny,on request", "b": "B,Price\nx,1"}, "cell B3: 'on request' is not a number"),
    ({"a": "A,Price\nx,€1", "b": "B,Price\nx,$1"}, r"cell B2: Price is in \$ here and in € elsewhere"),
    ({"a": "A,B,Price\nx,u,1\n*,u,2", "b": "C,Price\nx,1"}, "cell C3: row 2 also gives Price for A = x, B = u"),
]
# fmt: on


def listed(text):
    return set(text.split("|" if "|" in text else ", "))


@pytest.mark.parametrize("name", CLEAR)
def test_what_is_clear_is_read_without_a_warning(tmp_path, name):
    files, expected = CLEAR[name]
    model, notes = read(tmp_path, files)
    assert products(model) == listed(expected)
    assert [note for note in notes if "'Red' is read as" not in note] == []
    assert tamis.count(model) == len(listed(expected))


@pytest.mark.parametrize("name", [n for n in CLEAR if n not in ("sap list", "unquoted commas")])
def test_a_workbook_reads_as_its_folder_does(tmp_path, name):
    files, expected = CLEAR[name]
    sheets = {
        tab: [
            [cell or None for cell in [None, *row]]
            for row in csv.reader(text.splitlines(), delimiter=";" if ";" in text else ",")
        ]
        for tab, text in sorted(files.items(), key=lambda item: item[0].casefold())
    }
    with warnings.catch_warnings(action="ignore"):
        model = tamis.read(write_workbook(tmp_path / "book.xlsx", sheets))
    assert products(model) == listed(expected)


@pytest.mark.parametrize("name", DOUBTFUL)
def test_two_readings_are_named(tmp_path, name):
    files, expected, note = DOUBTFUL[name]
    model, notes = read(tmp_path, files)
    assert products(model) == listed(expected)
    assert len(notes) == 1
    assert note in notes[0]


@pytest.mark.parametrize(("files", "cause"), FAULTS, ids=range(len(FAULTS)))
def test_faults_name_the_cell(tmp_path, files, cause):
    with pytest.raises(tamis.FormatError, match=cause):
        read(tmp_path, files)


@pytest.mark.parametrize("name", CLEAR)
def test_what_tamis_writes_reads_back(tmp_path, name):
    model, _ = read(tmp_path, CLEAR[name][0])
    with warnings.catch_warnings(action="ignore"):
        tamis.write(model, f"{tmp_path}/out/")
        assert products(tamis.read(tmp_path / "out")) == products(model)


def test_names_with_a_role_stay_variables_where_tamis_wrote_them(tmp_path):
    model = tamis.Model()
    names = ["Notes", "#", "If A", "Then B", "Price", "Allowed"]
    values = [["a, b", "a"], [1, 2], ["not x", "x"], ["1-3", 2], [5, 7], ["yes", "no"]]
    scope = [model.variable(name, own) for name, own in zip(names, values, strict=True)]
    model.add(tamis.table(scope, zip(*values, strict=True)), name="exclusions")
    for name in ("folder/", "one.csv"):
        tamis.write(model, f"{tmp_path}/{name}")
        again = tamis.read(tmp_path / name)
        assert [variable.name for variable in again.variables] == names
        assert products(again) == products(model)


def test_a_folder_that_tamis_wrote_can_be_given_notes(tmp_path):
    model, _ = read(tmp_path, {"t": "A,B\na,x\nb,y"})
    tamis.write(model, f"{tmp_path}/out/")
    again, _ = read(tmp_path / "out", {"t": "A,B,Notes\na,x,new\nb,y,"})
    assert products(again) == products(model)


def test_prices_add_up_exactly(tmp_path):
    model, notes = read(
        tmp_path,
        {
            "domains": "Group,Variable,Value,Price,Description\n,Base price,,1000.10,\n"
            "Drive,Engine,petrol,,Cheap\n,,diesel,0.20,\nExtras,Tow bar,,300,Up to 2 t\n",
            "paint": "Paint;Surcharge\nwhite;included\nred;1.234,50 €\n",
            "prices": "Engine / Roof,low,high\npetrol,0,5\ndiesel,1,\n",
            "extras": "Option,Price\nhigh,-2\n",
        },
    )
    assert notes == []
    assert tamis.count(model) == 12
    product = {"Engine": "diesel", "Tow bar": "yes", "Paint": "red", "Roof": "low"}
    assert model.price.total(product) == Decimal("2535.80")
    assert model.price.total(product | {"Engine": "petrol", "Roof": "high"}) == Decimal("2537.60")
    assert model.price.unit == "€"
    assert pickle.loads(pickle.dumps(model)).price.total(product) == Decimal("2535.80")
    assert [node.name for node in model.tree] == ["Drive", "Extras", "Other"]
    engine, tow_bar = (node.groups[0].members[0] for node in model.tree[:2])
    assert (engine.value_descriptions, tow_bar.description) == ({"petrol": "Cheap"}, "Up to 2 t")


def test_a_lone_column_of_prices_is_also_a_variable(tmp_path):
    model, _ = read(tmp_path, {"t": "Engine,Price,Gearbox\npetrol,10,manual\ndiesel,9.5,auto"})
    assert products(model) == {"petrol 10 manual", "diesel 9.5 auto"}
    assert model.price.total({"Price": "9.5"}) == Decimal("9.5")


def test_wide_ranges_are_not_spelled_out(tmp_path):
    files = {"domains": "A,N\na,0..1000000000\nb", "t": "A,N\na,<=999999990\nb,>5"}
    files["forbidden"] = "A,N\n*,10..999999989"
    model, _ = read(tmp_path, files)
    assert not model.check({"A": "a", "N": 999999990})
    assert all(model.check({"A": a, "N": n}) for a, n in [("a", 10**9), ("b", 5), ("b", 10)])


def test_struck_rows_and_hidden_copies_are_left_out(tmp_path):
    def struck(cell, text):
        return Raw(f'<c r="{cell}" s="1" t="inlineStr"><is><t>{text}</t></is></c>')

    rows = [["A", "B"], ["a", "x"], [struck("A3", "b"), struck("B3", "y")]]
    path = write_workbook(
        tmp_path / "b.xlsx", {"T": rows, "U": [["A", "B"], ["c", "z"]]}, hidden="U"
    )
    with pytest.warns(tamis.TamisWarning) as caught:
        assert products(tamis.read(path)) == {"a x"}
    assert [str(note.message)[:25] for note in caught] == [
        "b.xlsx, sheet U, cell A1:",
        "b.xlsx, sheet T, cell A3:",
    ]
    rows[2][1] = "y"
    with pytest.raises(tamis.FormatError, match="cell A3: it is struck through, and the rest"):
        tamis.read(write_workbook(path, {"T": rows}))


def test_info_shows_how_each_sheet_and_column_was_read(tmp_path):
    read(tmp_path, CLEAR["weights"][0] | CLEAR["matrix corner"][0] | {"#old": "x"})
    lines = [" ".join(line.split()) for line in command("info", tmp_path).out.splitlines()]
    for line in (
        "Weight (kg) adds to Weight",
        "m.csv: matrix of allowed pairs",
        "manual a value of Gearbox",
        "Notes notes",
        "r.csv: rules",
        "#old.csv: left out by its name",
    ):
        assert line in lines


def test_decimals_are_numbers(tmp_path):
    model, _ = read(tmp_path, {"t": "Litres,Trim\n1.6,base\n2.0,base\n2.5,sport"})
    for word, shown in (("2.0", "2"), ("1,60", "1.6"), ("1.6", "1.6")):
        assert (
            f"Litres: {shown} (chosen)"
            in command("configure", tmp_path, "--set", f"Litres={word}").out
        )
    assert tamis.Configurator(model).assign("Litres", Decimal("2.50")).value == "2.5"
    for condition, count in (
        (model["Litres"] < 2, 1),
        (model["Litres"] >= 1.7, 2),
        (model["Litres"] == 1.6, 1),
    ):
        limited = model.copy()
        limited.add(condition)
        assert tamis.count(limited) == count


@pytest.mark.filterwarnings("ignore::tamis.TamisWarning")
def test_the_shared_sheets(corpus):
    folder = corpus.parent / "sheets"
    if not folder.is_dir():
        pytest.skip("../shared/sheets is absent")
    with open(folder / "expected.tsv") as file:
        expected = {r["input"]: int(r["products"]) for r in csv.DictReader(file, delimiter="\t")}
    assert {name: tamis.count(tamis.read(folder / name)) for name in expected} == expected


@pytest.mark.filterwarnings("error::tamis.TamisWarning")
def test_the_workbook_of_the_guide(tmp_path):
    guide = (ROOT / "docs" / "workbook.md").read_text(encoding="utf-8")
    tables = [
        [
            [cell.strip() or None for cell in line.split("|")[1:-1]]
            for line in lines
            if "---" not in line
        ]
        for lines in map(str.splitlines, guide.split("\n\n"))
        if lines[0].startswith("|")
    ]
    sheets = list(zip(["domains", "Gearing", "Colours", "Rules"], tables, strict=False))
    for used in (1, 4):
        model = tamis.read(write_workbook(tmp_path / "bicycle.xlsx", dict(sheets[:used])))
        assert f"bicycle.xlsx\n{len(products(model))}\n" in guide


@pytest.mark.parametrize(
    ("name", "others"),
    [("Version", "1.9"), ("AppVersion", "1.9"), ("App", "1.2.3"), ("App", "1.2\n1.20")],
)
def test_a_version_is_not_taken_for_the_equal_decimal(tmp_path, name, others):
    model, _ = read(tmp_path, {"domains": f"{name}\n1.1\n{others}\n"})
    ran = command("configure", tmp_path, "--set", f"{name}=1.10")
    assert (ran.status, f"'1.10' is not a value of {name}" in ran.err) == (2, True)
    assert command("configure", tmp_path, "--set", f"{name}=1.1").out.startswith(f"{name}: 1.1 ")
    for value in ("1.10", 1.10, Decimal("1.10")):
        with pytest.raises(tamis.ModelError, match="not a value"):
            tamis.Configurator(model).assign(name, value)
        with pytest.raises(tamis.ModelError, match="not a value"):
            tamis.compile_model(model).count({name: value})
    with pytest.raises(tamis.ModelError, match="text can only be compared"):
        model.add(model[name] >= 1.10)
    with pytest.raises(tamis.FormatError, match=r"'1\.10' is not a value"):
        read(tmp_path, {"rules": f"Rule\n{name} = 1.10\n"})
    with pytest.raises(tamis.FormatError, match=r"'1\.10' is not a listed value"):
        read(tmp_path, {"rules": f"{name}\n1.10 or 1.1\n"})


@pytest.mark.parametrize("words", [["a.xml"], ["a.xml", "--dual"], ["a.uvl"], ["a/"], ["a.csv"]])
def test_converting_warns_of_each_amount_that_it_leaves_out(tmp_path, words):
    (source := tmp_path / "in").mkdir()
    read(source, {"t": "Hook,Fan,Price,Mass (adds)\n0,0,€1,1\n1,0,€2,2\n1,1,€5,3\n"})
    ran = command("convert", source, f"{tmp_path}/{words[0]}", *words[1:])
    assert ran.status == 0
    assert [ran.err.count(f"amount {name} is not written") for name in ("Price", "Mass")] == [1, 1]


@pytest.mark.parametrize("unit", ["", " days"])
def test_an_unknown_amount_in_two_tables_is_named(tmp_path, unit):
    tables = {"a": "Engine,Lead\npetrol,5@\ndiesel,9@\n", "b": "Roof,Lead\nlow,5@\nhigh,7@\n"}
    _, notes = read(tmp_path, {name: text.replace("@", unit) for name, text in tables.items()})
    assert sum("Lead is read as one variable" in n and "Lead (adds)" in n for n in notes) == 1


def test_a_side_of_a_matrix_needs_a_name(tmp_path):
    with pytest.raises(tamis.FormatError, match="cell A1: it must name a variable"):
        read(tmp_path, {"m": ",Gearbox,petrol,diesel\nvan,auto,x,\nvan,manual,x,x\n"})


@pytest.mark.parametrize("header", ["v{}", "v", "Price {}"])
def test_twice_the_columns_take_twice_the_calls(tmp_path, header):
    def calls(width):
        rows = [["a", *map(header.format, range(width))], "1" * (width + 1), "2" * (width + 1)]
        text = "\n".join(map(",".join, rows))
        with cProfile.Profile() as profile:
            read(tmp_path, {"t": text, "u": text} if header == "v{}" else {"t": text})
        return sum(entry.callcount for entry in profile.getstats())

    calls(2)  # imports the reader
    assert calls(400) < 2.3 * calls(200)


def test_one_column_of_domains_may_have_a_title_and_head_a_matrix(tmp_path):
    matrix = "Engine / Gearbox,manual,auto\npetrol,x,x\ndiesel,x,\n"
    model, _ = read(tmp_path, {"domains": "Our gearboxes\nGearbox\nmanual\nauto\n", "m": matrix})
    assert ([v.name for v in model.variables], tamis.count(model)) == (["Gearbox", "Engine"], 3)


def test_a_column_of_prices_needs_a_header(tmp_path):
    with pytest.raises(tamis.FormatError, match="cell B2: its column has no name"):
        read(tmp_path, {"prices": "Engine,,auto\npetrol,100,200\ndiesel,300,400\n"})


@pytest.mark.parametrize("name", ["domains", "t"])
@pytest.mark.parametrize(("text", "cell"), [("''\n", "A1"), ("Engine,''\npetrol,\n", "B1")])
def test_empty_apostrophes_above_an_empty_column_are_no_name(tmp_path, name, text, cell):
    with pytest.raises(tamis.FormatError, match=f"cell {cell}: it must name a variable"):
        read(tmp_path, {name: text})

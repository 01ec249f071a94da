import datetime
import io
import re
import zipfile

import openpyxl
import pytest

HOURS, FAILED = [12.5, 30, 45.25, 1200], [True, False, True, True]
PLAIN = "hours,failed\n12.5,1\n30,0\n45.25,1\n1200,1\n"
EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")
ARABIC = "الماكينة,ساعات,الحالة\nمكبس,12.5,عطل\nمكبس,30,يعمل\nمخرطة,45.25,عطل\nمخرطة,1200,عطل\n"


def with_status(name, failed, working):
    return f"hours,{name}\n12.5,{failed}\n30,{working}\n45.25,{failed}\n1200,{failed}\n"


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


TABLE = [["Hours", "Failed"], *zip(HOURS, FAILED, strict=True)]
SAME_DATA = {
    "plain": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "Excel's Unicode text": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "Arabic": ARABIC,
    "Arabic code page": ARABIC.encode("cp1256"),
    "Western code page": EUROPEAN.replace("hours;failed", "Durée;Défaillance").encode("cp1252"),
    "decimal commas": EUROPEAN,
    "quoted decimal commas": 'hours,failed\n"12,5",1\n30,0\n"45,25",1\n"1.200,0",1\n',
    "grouped thousands": PLAIN.replace("1200", '"1,200"'),
    "declared separator": "sep=;\n" + EUROPEAN,
    "Arabic-Indic digits": PLAIN.translate(str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")),
    "titles": "Pump failures, north plant\nPrinted 2024-03-01\n\n" + PLAIN,
    "padded titles": "Pump failures;\nYear;2024\n;\n" + EUROPEAN,
    "blank rows": "\n" + PLAIN.replace("\n", "\n,\n\n"),
    "units": PLAIN.replace("failed\n", "failed\n(h),\n"),
    "a rule": PLAIN.replace("failed\n", "failed\n-----,-----\n"),
    "a total": PLAIN + "Total,3\n",
    "header on each page": PLAIN.replace("45.25", "hours,failed\n45.25"),
    "no header": PLAIN.partition("\n")[2],
    "no header, status first": "F,12.5\nS,30\nF,45.25\nF,1200\n",
    "case and spaces": PLAIN.replace("hours,failed", " Time To FAILURE (h) , STATUS "),
    "row numbers": ",id,hours,failed\n0,7,12.5,1\n1,3,30,0\n2,9,45.25,1\n3,4,1200,1\n",
    "true and false": with_status("event", "TRUE", "False"),
    "T and F": with_status("event", "T", "F"),
    "yes and no": with_status("Failed?", "yes", "No"),
    "F and S": with_status("state", "F", "S"),
    "words in any column": with_status("remark", "Failed", "suspended"),
    "censored": with_status("Censored", 0, 1),
    "is censored": with_status("is_censored", "no", "yes"),
    "censored, in words": with_status("censored", "F", "S"),
    "in service": with_status("In service", "no", "yes"),
    "pass and fail": with_status("result", "Fail", "Pass"),
    "not censored": with_status("not censored", 1, 0),
    "a key in the name": with_status("status (0=failed)", 0, 1),
    "yes and no in the name": with_status("Failed (Yes/No)", "Yes", "No"),
    "yes or no in the name": with_status("Failed yes or no", "Yes", "No"),
    "a key of yes and no": with_status('"failed (1=yes, 0=no)"', 1, 0),
    "a key of no and yes": with_status('"failed (0=yes, 1=no)"', 0, 1),
    "censored, with a key": with_status("Censored (Y/No)", "No", "Y"),
    "never failed": with_status("never_failed", 0, 1),
    "workbook": workbook(Data=TABLE),
    "workbook with a cover": workbook(Cover=[["Pumps"]], Data=[["Pumps"], [], *([None, *r] for r in TABLE)]),
}


@pytest.mark.parametrize("content", SAME_DATA.values(), ids=SAME_DATA)
def test_files_as_people_save_them_give_the_same_data(read, content):
    sample = read(content).groups[None].sample
    assert (sample.time.tolist(), sample.observed.tolist()) == (HOURS, FAILED)


@pytest.mark.parametrize("text", ["time\n12,5\n30\n45,25\n1200\n", "12.5\n30\n45.25\n1200"])
def test_a_single_column_is_all_failures(read, text):
    data = read(text)
    assert data.groups[None].sample.time.tolist() == HOURS and data.groups[None].sample.observed.all()
    assert "every row is a failure" in data.notes[0]


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (SAME_DATA["censored"], 'Duration: column "hours". Status: column "Censored" (0 = failed; 1 = cens'),
        (SAME_DATA["row numbers"], 'Columns not used: 1, "id"'),
        (SAME_DATA["titles"], "Left out rows 1, 2 (title)"),
        (SAME_DATA["a total"], "Left out row 6"),
        (SAME_DATA["grouped thousands"], '"1,200" was read as 1200'),
        (SAME_DATA["Arabic code page"], "read as cp1256"),
        ("time\n3\n\n5\n8\n", "Left out row 3 (blank)"),
    ],
)
def test_each_guess_is_reported(read, content, note):
    assert note in " ".join(read(content).notes)


def test_labels_in_a_code_page_are_recovered(read):
    assert list(read(ARABIC.encode("cp1256"), "--by", "الماكينة").groups) == ["مكبس", "مخرطة"]


def test_weights_and_entry_are_taken_by_name(read):
    sample = read("Entry age,Age,Qty,State\n0,12,2,F\n5,30,40,S\n2,31,1,F\n").groups[None].sample
    assert [c.tolist() for c in (sample.entry, sample.time, sample.weights)] == [
        [0, 5, 2],
        [12, 30, 31],
        [2, 40, 1],
    ]


AMBIGUOUS = {
    "two times": (
        "hours,cycles,failed\n12.5,3,1\n30,9,0\n45.25,4,1\n1200,7,1\n",
        "--duration",
        ["--duration", " HOURS"],
    ),
    "a flag of unknown sense": (with_status("x", 1, 0), "looks like a status", ["--event", "2"]),
    "a plant's own words": (
        "hours,removed for\n12.5,failure\n30,overhaul\n45.25,failure\n1200,leak\n",
        "looks like a status",
        ["--event", "removed for", "--failed", "failure", "leak"],
    ),
    "cens": (with_status("cens", 1, 0), "--failed", ["--failed", "1"]),
    "active": (with_status("active_status", 0, 1), "leaves open", ["--failed", "0"]),
    "free of failure": (with_status("failure_free", 0, 1), "leaves open", ["--failed", "0"]),
    "a key in unknown words": (with_status("status (1=green)", 0, 1), "leaves open", ["--failed", "0"]),
    "codes 1 and 2": (with_status("status", 2, 1), 'row 2, column "status"', ["--failed", "2"]),
    "two statuses": (
        "hours,event,status\n12.5,1,0\n30,0,0\n45.25,1,1\n1200,1,1\n",
        "could be the status",
        ["--event", "event"],
    ),
    "a weight in kilograms": (
        "hours,failed,weight\n12.5,1,70\n30,0,82\n45.25,1,61\n1200,1,90\n",
        "--weights none",
        ["--weights", "none"],
    ),
    "thousands or decimals": (
        "hours\tfailed\n12,500\t1\n30\t0\n45,250\t1\n1200\t1\n",
        'row 2, column "hours": "12,500" may mean 12500 or 12.5',
        ["--decimal", ","],
    ),
    "two sheets": (workbook(Old=[["t"], [1], [5]], New=TABLE), "--sheet", ["--sheet", "new"]),
}


@pytest.mark.parametrize(("content", "message", "way_out"), AMBIGUOUS.values(), ids=AMBIGUOUS)
def test_an_ambiguous_file_is_refused_until_an_option_settles_it(read, content, message, way_out):
    with pytest.raises(ValueError, match=message):
        read(content)
    sample = read(content, *way_out).groups[None].sample
    assert (sample.time.tolist(), sample.observed.tolist()) == (HOURS, FAILED)


BAD = {
    "a word": (PLAIN.replace("30,", "thirty,"), 'row 3, column "hours": "thirty"'),
    "a gap": (PLAIN.replace("30,", ","), 'row 3, column "hours": the cell is empty'),
    "a bad first row": (PLAIN.replace("12.5", "n/a"), 'row 2, column "hours"'),
    "a bad last row": (PLAIN.replace("1200", "n/a"), 'row 5, column "hours"'),
    "a bad first row, no header": ("12h\n30\n45\n", "row 1, column 1"),
    "a negative time": ("Pumps\n\n" + PLAIN.replace("30,", "-30,"), 'row 5, column "hours"'),
    "a mistyped status": (with_status("status", "F", "X"), 'row 3, column "status": "X"'),
    "a missing status": (with_status("status", 1, ""), 'row 3, column "status": the cell is empty'),
    "a stray delimiter": (PLAIN.replace("45.25", "45,25"), "row 4, column 3"),
    "mixed decimal marks": (EUROPEAN + "7.5;1\n", 'row 6, column "hours"'),
    "an open quotation": (PLAIN.replace("30,", '"30,'), "row 3, column 1"),
    "ditto marks": ('hours,site\n1,A\n5,"\n7,"\n9,B\n', "row 3, column 2"),
    "a late entry": ("entry,time\n0,5\n9,7\n", 'row 3, column "entry"'),
    "dates": (workbook(A=[["id", "time"], *([n, datetime.date(2024, 1, n)] for n in (1, 2, 3))]), "a date"),
    "nothing": ("", "empty"),
    "only a header": ("hours,failed\n", "no rows"),
    "a picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\1\0", "not CSV"),
    "an old workbook": (b"\xd0\xcf\x11\xe0" + bytes(100), ".xls"),
    "half a workbook": (workbook(Data=TABLE)[:900], "damaged"),
    "too wide": ("1," * 3000, "2,000 cells, which is the limit"),
}


@pytest.mark.parametrize(("content", "message"), BAD.values(), ids=BAD)
def test_a_bad_file_gives_one_message_that_says_where(run, saved, content, message):
    status, output, errors = run("compare", saved(content))
    assert (status, output, len(re.findall(r"^\S", errors, re.MULTILINE))) == (1, "", 1)
    assert message in errors


def test_a_file_beyond_the_limit_is_refused(run, tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(100_000_001)
    assert "larger than 100 MB" in run("compare", tmp_path / "large.csv")[2]


def test_a_workbook_is_measured_unpacked(read):
    file = io.BytesIO(workbook(Data=TABLE))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(100_000_001))
    with pytest.raises(ValueError, match="Unpacked"):
        read(file.getvalue())

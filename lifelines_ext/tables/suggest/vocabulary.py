"""The names that people give to columns, and the words that they write in a status column."""

from __future__ import annotations

import functools
import re

from lifelines_ext.core.samples.words import SURVIVAL_WORDS, SURVIVED, key, keys

PART, WHOLE = 1, 2


@functools.lru_cache(maxsize=10_000)
def _words_of(heading: str) -> tuple[str, frozenset[str], bool]:
    """What stands before a bracket; the words outside a legend; and if the rest is a mere unit or legend."""
    before, aside = re.split(r"[(\[]|$", heading, maxsplit=1)
    is_aside = bool(re.search(r"[\d=/]", aside)) or all(
        len(w) < 4 or w in UNITS.all for w in key(aside).split()
    )
    return (
        key(before),
        frozenset(word.removeprefix("ال") for word in key(before if "=" in aside else heading).split()),
        is_aside,
    )


class Names:
    """`words` count anywhere in a heading, and `whole` ones only as all of it.

    A heading is still whole if its other words are all `beside` ones, as in "time to failure".
    """

    def __init__(self, words: str = "", whole: str = "", beside: str = "") -> None:
        self.words, self.all = keys(words), keys(f"{words} {whole}")
        self.allowed = self.words | keys(beside)

    def strength(self, heading: str) -> int:
        """`WHOLE`, `PART` or 0."""
        before, words, is_aside = _words_of(heading)
        is_named = not self.words.isdisjoint(words)
        if key(heading) in self.all:
            return WHOLE
        if before in self.all or (
            is_named and before and {w.removeprefix("ال") for w in before.split()} <= self.allowed
        ):
            return WHOLE if is_aside else PART
        return PART * is_named


_UNITS = (
    "hours hrs days weeks months years minutes seconds cycles kilocycles kcycles km miles stunden tage "
    "heures jours horas dias "
    "ساعات ايام اشهر دورات"
)
_FAILURE = (
    "failed failure fail event observed dead death died broken uncensored ausfall ausgefallen panne "
    "défaillance fallo falla عطل فشل عاطل معطل متعطل"
)

UNITS = Names(whole=f"{_UNITS} h hr d s min sec hour day")
DURATION = Names(
    f"{_UNITS} time times duration durations life lifetime lifetimes age ttf tbf runtime uptime mileage zeit "
    "dauer laufzeit lebensdauer betriebsstunden temps durée tiempo duración tempo время وقت زمن مدة عمر",
    "t hour day week month year h stop exit futime",
    "to at in of on until failure fail event death run running operating operation service survival follow "
    "up followup test total elapsed observed exit h hr s min",
)
# These give way to a heading with one of the words above.
OTHER_DURATION = Names(
    "odometer tenure followup survival survtime distance",
    "hour_meter kilohours follow_up os pfs dfs rfs efs tte",
    "overall reading",
)
# A subject's age at the outset, and so a covariate beside any other time.
OWN_AGE = Names(whole="age patient_age age_years age_yrs age_at_diagnosis age_at_baseline baseline_age")
EXPOSURE = Names(
    f"{_UNITS} exposure duration runtime uptime mileage",
    "time service time_at_risk",
    "operating running total",
)
COUNT = Names(
    "failures faults breakdowns incidents events count counts defects اعطال",
    "failure n k عدد",
    "n no number of",
)
_FLAG = "is has was did not never still flag indicator status right y n yes or"
STATUS = Names(
    "status zustand état statut estado حالة",
    "state outcome result delta e f_s f_or_s",
    "unit final vital code",
)
FAILURE_FLAG = Names(_FAILURE, "failures events", _FLAG)
# These give way to a heading with one of the words above, or below.
OTHER_FAILURE_FLAG = Names(
    "churn churned relapse relapsed recurrence arrest arrested deceased defaulted", "", _FLAG
)
# A status under such a name, or in such words, is of people and not of machines.
OF_PEOPLE = Names(
    "dead death deaths died deceased alive vital mortality relapse relapsed recurrence recurred progression "
    "progressed remission churn churned cancelled canceled attrition arrest arrested defaulted readmitted "
    "readmission infected infection"
)
SURVIVAL_FLAG = Names(
    SURVIVAL_WORDS,
    "cnsr ok is_ok in_service passed healthy is_healthy operational is_operational functional is_functional "
    "intact is_intact",
    _FLAG,
)
# Tools disagree on whether 1 in such a column is a failure.
DOUBTFUL_FLAG = Names("cens censor censoring")
# Named as the status, these may be meant as lifelines takes a status, or as they read.
STILL_THERE = keys("active retained subscribed good healthy ok fine intact passed pass operational")
NEGATIONS = keys("not non no never without free غير")
WEIGHTS = Names(whole="weights quantity qty count counts freq number_in_state number_of_units anzahl العدد")
SAMPLING = Names("sampling survey propensity ipw iptw ipcw pweight sampwt")
PIECES = keys("n no nr number count qty ea each pcs pieces parts items units")
DOUBTFUL_WEIGHTS = Names(whole="weight frequency n number units w")
ENTRY = Names(
    "entry truncation", "trunc_time trun_time trunc_age", f"{_UNITS} age time at of on left late study"
)
TRUNCATION = Names("trun trunc truncation truncated", "", "time age type right")
DOUBTFUL_ENTRY = Names("start")
IDENTIFIER = Names(
    "id serial no nr index ticket invoice notification ref wo رقم",
    "unit machine item part row number period unnamed_0 obs sn s_n rank order work_order job الماكينة "
    "ماكينة ت",
)
# Whole numbers under such a name are not passed over without asking.
LIKE_COUNTS = Names(
    "n num qty quantity count counts freq frequency pcs pieces parts items units cases multiplicity "
    "failures faults breakdowns incidents defects anzahl nombre cantidad عدد",
    "weight number w total number_failed size",
)
LOWER = Names("lower", "left from l last_ok last_good last_inspection", f"{_UNITS} bound limit time age")
UPPER = Names("upper", "right to r u first_failed found_failed", f"{_UNITS} bound limit time age")
_DATE = "date dt day time on at of"
START = Names(
    "installed install installation start started commissioned fitted begin", "from in in_service", _DATE
)
END = Names("removed removal end ended stop stopped failed failure replaced", "to out until", _DATE)
# The ages at which a row's run began and ended, as R and lifelines name them.
RUN_START = Names("start tstart entry begin", "from t0 time1", f"{_UNITS} age time")
RUN_STOP = Names("stop tstop exit end tend", "to t1 time2", f"{_UNITS} age time")
# Unlike "survivors" or "working", these cannot mean the number still at risk.
SURVIVOR_COUNT = Names("suspended suspensions censored withdrawn", "", "n no number of units")
REPAIR_COUNT = Names("repairs replacements")
MACHINE = Names(
    "unit machine machineid engine asset assetid pump system vehicle vin equipment device serial tag id "
    "locomotive truck bus aircraft ship turbine compressor ماكينة press mill motor lathe crane boiler robot "
    "generator",
    beside="no nr number name ref code",
)
SUBJECT = Names(
    "subject subj patient pat person participant individual customer user account member animal usubjid "
    "subjid patid pid",
    beside="id no nr number name ref code",
)
ARM = Names("arm treatment treat treated trt tx rx therapy drug placebo regimen")
GROUP = Names(
    "group type supplier vendor maker manufacturer make brand model design version batch lot site plant line "
    "location region shift operator material sex gender treatment arm colour color"
)
STRESS = Names(
    "stress volt volts voltage kv v amps current load pressure mpa psi bar ksi humidity rh vibration rpm"
)
DOWNTIME = Names("downtime down outage stoppage repair mttr ttr labour labor")
UP_TO = keys("at to until since between before age mileage km miles cycles")
COST = Names("cost costs price amount spend usd eur kosten")
CAUSE = Names("mode cause reason")
REMOVAL = Names("reason why removal removed replaced")
COMPONENT = Names("fault defect problem symptom part component cause reason")
READING = Names("reading wear crack measurement degradation", "", "mm um depth length")
SPECIMEN = Names("blade specimen sample coupon case", "", "id no number")
METER = Names("meter odometer cumulative cum")
CUMULATIVE = Names("cumulative cum accumulated")
RETURNS = Names("returns returned claims")
JOB_TYPE = Names("type kind category class code")
SHIPPED = Names("shipped shipments sold sales delivered", "", "n number qty quantity units")
INSPECTED = Names("inspected examined tested checked", "", "n no number qty units")
TEMPERATURE = Names(
    "temp temperature temperatur température celsius centigrade kelvin fahrenheit degc degf degk",
    "c deg_c deg_f deg_k t_c t_f t_k tj",
)
YEAR = Names("year yr jahr année año سنة")
CALENDAR = Names(whole="day week month quarter year")
ROLES = (
    LOWER,
    UPPER,
    DURATION,
    EXPOSURE,
    COUNT,
    STATUS,
    FAILURE_FLAG,
    SURVIVAL_FLAG,
    DOUBTFUL_FLAG,
    WEIGHTS,
    ENTRY,
    IDENTIFIER,
)

YES = keys("1 t yes y ja oui sí sim wahr vrai verdadero истина да نعم صواب صح")
NO = keys("0 no n nein non não falsch faux falso ложь нет لا خطأ")
FAILED = keys(f"{_FAILURE} f عاطلة معطلة")
# How a row of inspection data is censored.
KINDS = {
    word: kind
    for kind, listed in {
        "left": "left left_censored leftcensored l",
        "censored": "right rightcensored r",
        "interval": "interval interval_censored intervalcensored i",
        "failed": "exact e",
    }.items()
    for word in keys(listed)
}
# In a log these mean a failure only beside "end", as a replacement may be a planned one.
REPAIRS = keys("repair repaired replacement replaced")
WATCH_BEGINS = keys("start begin started")
# A row of "mend", as in Meeker and Escobar's files, ends the watch of many machines that had no repair.
WATCH_ENDS = keys("end mend ended")
RETIRED = keys(
    "retired scrapped decommissioned sold disposed disposed_of written_off removed_from_service "
    "withdrawn_from_service"
)
PLANNED = keys("pm preventive preventative planned scheduled overhaul")
# Among reasons or jobs these are planned work too. Elsewhere they may be a department or a place.
ALSO_PLANNED = keys("routine inspection insp service upgrade expired convenience")
NO_FAULT = keys("nff ntf no_fault no_fault_found no_trouble_found no_defect_found no_failure")

KNOWN_WORDS = YES.union(NO, FAILED, SURVIVED, *(role.all for role in ROLES))

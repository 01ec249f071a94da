"""The names that people give to columns, and the words that they write in a status column."""

from __future__ import annotations

import re

from lifelines_ext.core.samples.words import SURVIVAL_WORDS, SURVIVED, key, keys


class Names:
    """`words` count anywhere in a column's name; `whole` ones only as all of it, units in brackets aside."""

    def __init__(self, words: str = "", whole: str = "") -> None:
        self.words, self.all = keys(words), keys(f"{words} {whole}")

    def strength(self, name: str) -> int:
        """2 if the name is one of these, 1 if it contains one, else 0."""
        if key(re.sub(r"[(\[].*", "", name)) in self.all or key(name) in self.all:
            return 2
        return int(any(word.removeprefix("ال") in self.words for word in key(name).split()))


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
)
EXPOSURE = Names(f"{_UNITS} exposure duration runtime uptime mileage", "time service time_at_risk")
COUNT = Names("failures faults breakdowns incidents events count counts defects اعطال", "failure n k عدد")
STATUS = Names("status zustand état statut estado حالة", "state outcome result delta e f_s f_or_s")
FAILURE_FLAG = Names(_FAILURE, "failures events")
SURVIVAL_FLAG = Names(
    SURVIVAL_WORDS,
    "cnsr ok is_ok in_service passed healthy is_healthy operational is_operational functional is_functional "
    "intact is_intact",
)
# Tools disagree on whether 1 in such a column is a failure.
DOUBTFUL_FLAG = Names("cens censor censoring", "active_status status_active")
NEGATIONS = keys("not non no never without free غير")
WEIGHTS = Names(whole="weights quantity qty count counts freq number_in_state number_of_units anzahl العدد")
DOUBTFUL_WEIGHTS = Names(whole="weight frequency n number units w")
ENTRY = Names("entry truncation", "trunc_time trun_time trunc_age")
TRUNCATION = Names("trun trunc truncation truncated")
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
LOWER = Names("lower", "left from l last_ok last_good last_inspection")
UPPER = Names("upper", "right to r u first_failed found_failed")
START = Names("installed install installation start started commissioned fitted begin", "from in in_service")
END = Names("removed removal end ended stop stopped failed failure replaced", "to out until")
# The ages at which a row's run began and ended, as R and lifelines name them.
RUN_START = Names("start tstart entry begin", "from t0 time1")
RUN_STOP = Names("stop tstop exit end tend", "to t1 time2")
# Unlike "survivors" or "working", these cannot mean the number still at risk.
SURVIVOR_COUNT = Names("suspended suspensions censored withdrawn")
REPAIR_COUNT = Names("repairs replacements")
MACHINE = Names(
    "unit machine machineid engine asset assetid pump system vehicle vin equipment device serial tag id "
    "locomotive truck bus aircraft ship turbine compressor ماكينة press mill motor lathe crane boiler robot "
    "generator"
)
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
PART = Names("fault defect problem symptom part component cause reason")
METER = Names("meter odometer cumulative cum")
CUMULATIVE = Names("cumulative cum accumulated")
RETURNS = Names("returns returned claims")
JOB_TYPE = Names("type kind category class code")
SHIPPED = Names("shipped shipments sold sales delivered")
INSPECTED = Names("inspected examined tested checked")
SURVIVAL_TIME = Names("survival")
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

YES = keys("true t yes y ja oui sí sim wahr vrai verdadero истина да نعم صواب صح")
NO = keys("false no n nein non não falsch faux falso ложь нет لا خطأ")
FAILED = keys(f"{_FAILURE} f عاطلة معطلة")
# How a row of inspection data is censored.
KINDS = {
    word: kind
    for kind, listed in {
        "left": "left left_censored leftcensored l",
        "right": "right rightcensored r",
        "interval": "interval interval_censored intervalcensored i",
        "exact": "exact e",
    }.items()
    for word in keys(listed)
}
# In a log these mean a failure only beside "end", as a replacement may be a planned one.
REPAIRS = keys("repair repaired replacement replaced")
WATCH_BEGINS = keys("start begin started")
# A row of "mend", as in Meeker and Escobar's files, ends the watch of many machines that had no repair.
WATCH_ENDS = keys("end mend ended")
PLANNED = keys("pm preventive preventative planned scheduled routine inspection insp service overhaul")
MISSING = keys("na n_a nan null none nil missing unknown value div_0 ref name num inf tbd")
TOTALS = keys(
    "total totals grand_total subtotal sum mean average median summe gesamt المجموع الاجمالي المتوسط"
)

KNOWN_WORDS = YES.union(NO, FAILED, SURVIVED, *(role.all for role in ROLES))

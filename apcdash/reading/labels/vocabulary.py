"""The words of headings and labels, in the languages that registries export.

Patterns apply to folded text: lower case, without accents, with single spaces between words.
"""

import re
import unicodedata
from functools import lru_cache

_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ı": "i", "〜": "~"})
_DASHES = re.compile("[‐‑‒–—―−]")


def plain(text: str) -> str:
    """In lower case, without accents, and with one kind of dash."""
    if text.isascii():
        return text.lower()
    text = unicodedata.normalize("NFKD", _DASHES.sub("-", text).casefold().translate(_LETTERS))
    # Korean syllables fall apart into their letters, and are put together again.
    return unicodedata.normalize("NFC", "".join(x for x in text if not unicodedata.combining(x)))


@lru_cache(maxsize=4096)
def _folded(text: str) -> str:
    text = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    return " ".join(re.findall(r"[^\W\d_]+|\d+|%", text))


def fold(text: str) -> str:
    """Only the words and numbers of a text."""
    return _folded(text[:300])


def _words(*patterns: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\S)(?:{'|'.join(patterns)})(?!\S)")


PER = r"(?:per|pr|pro|je|pour|por|par|op)"

# In order of precedence: "Rate per 100,000 person-years" is a rate, and "Year of birth" a cohort.
_ROLES = {
    "rate": _words(
        r"rates?|\w+(?:rate|raten|ziffer)|taux|tasas?|tass[oi]|taxas?|mx|ir|\w*[率률율]",
        rf"^(?!pop|person|py).*{PER} (?:\d+|mil|thousand|hundred|cent mille)\w*",
        r"^(?!pop|person|py)\D+ 100 ?(?:000|k)",
    ),
    "person_years": _words(
        r"person ?(?:years?|yrs?|time)|p ?yrs?|pys?|pyar|pyears?|p years?|pt|exposures?|expos",
        r"risk ?time|(?:time|years) at risk|(?:wo)?m[ae]n years|follow up (?:time|years)|futime",
        r"personen ?jahre|person ?aa?r|risiko ?tid|risktid|risikozeit|persoons ?jaren|^y$",
        r"personnes? annees?|annees? personnes?|personas? anos?|anos? personas?|anni persona",
        r"pessoas? anos?|osobolata|henkilovuodet|persone anno|lex dur|人年|인년",
    ),
    "expected": _words(
        r"expected|^exp$|^e$|erwartet\w*|forvent\w+|forvant\w+|attendus?|esperad[oa]s|attesi",
        r"verwacht\w*",
    ),
    "entry": _words(
        r"entry|enter|entered|entrydate|doe|doin|start|startdate|begin|eintritt\w*|entree|entrada",
        r"ingresso|indgang|inddato|enrol\w*|baseline|date in",
    ),
    "exit": _words(
        r"exit|exitdate|dox|doout|end|enddate|stop|austritt\w*|sortie|salida|uscita|udgang|uddato",
        r"last (?:seen|contact|follow ?up)|date out",
    ),
    "age": _words(
        r"ages?|age(?:gr|cat|cl|band)\w*|agegp|^ax?(?: \d+)?$|alter|alters\w+|alder\w*|edad(?:es)?",
        r"eta|leeftijd\w*|idade|etaria|etario|ika|ikaryhma|wiek|vek|возраст",
        r"年[龄齢齡]\w*|\w*연령\w*|나이",
    ),
    "cohort": _words(
        r"cohorts?|coh|cohortes?|coorte|kohorte?n?|birth\w*|born|dob|yob|do ?bth|bdate|byear",
        r"^cx?(?: \d+)?$|geburts\w+|jahrgang|fodsel\w+|foedsel\w+|fodt|fodelse\w+|naissance",
        r"nacimiento|nascita|nascimento|geboorte\w+|generation",
    ),
    "period": _words(
        r"years?|yr|yyyy|periods?|^per$|^px?(?: \d+)?$|^y$|time|calendar|dates?|dx|dxdate|dodx|dod",
        r"yod|doca|diagnosis|diag|diagnosed|\w*jahre?|zeit(?:raum)?|\w*datum|\w*dato|aa?r|tid",
        r"(?:diagnose|kalender|dods)aa?r|perioden?|annees?|anos?|anio|anno|anni|periodo|\w*jaar",
        r"fecha|data|vuosi|rok|год|年份|年|年[次度]|[診诊]断年|[暦死]亡?年|시점|[연년]도",
    ),
    "population": _words(
        r"n?pop|popn|popul\w+|at risk|denominator|denom|^den$|inhabitants|residents|^people$|^p$",
        r"mid ?year estimates?|einwohner\w*",
        r"\w*bevoe?lkerung\w*|\w*befolkning\w*|\w*folketal|\w*folkmangd|poblacion|popolazione",
        r"bevolking|inwoners|habitant(?:e?s)|abitanti|vaesto|ludnosc|население|\w*人口数?|\w*인구수?",
    ),
    "cases": _words(
        r"n?cases?|n?deaths?|dead|died|events?|counts?|number|num|no of|freq|frequency|observed",
        r"^obs$|dths?|lex xst",
        r"incidence|incident|mortality|registrations|numerator|^[dno]$|\w*fae?lle|fallzahl|anzahl",
        r"\w*erkrankungen|gestorbene|tote|\w*tilf[ae]+l+[de]+r?|doe?de|doda|dodsfald|antall?|cas",
        r"deces|nombre|effectifs?|casos|defunciones|muertes|numero|casi|decessi|morti|obitos",
        r"\w*gevallen|overledenen|sterfte|aantal|zgony|tapaukset|случаи|fall",
        r"kuolleet|数量|(?:死亡|罹患|发病|病例)[者人]?[数數]|(?:사망|발생)자?수",
    ),
    "event": _words(
        r"events?|status|fail|failure|failed|dead|death|died|outcome|case|^d$|xst|ereignis",
        r"evenement|evento",
    ),
    "value": _words(r"val|values?|wert|vaerdi|indhold|valeur|valor|valore|waarde|^total$|数值"),
}

# Statistics that stand beside the counts and are never used.
ASIDE = _words(
    r"lower|upper|low|high|[lu]?ci|[lu]cl|se|sd|error|stderr|confidence|%|percent\w*|pct|share",
    r"proportion|adjusted|adj|standardi[sz]ed|standard|std|\w*standardisiert\w*|asr|asir|asmr",
    r"notes?|flags?|footnotes?|comments?|smr|sir|ratio|cumulative|log|censor\w*|百分比",
)
CODE = _words(r"id|codes?|no|nr")
CODING = _words(r"icd\w*|revision")
IDENTIFIER = _words(r"id|pid|patient\w*|subject|record|cpr|pnr|lopnr|case (?:no|number)")
CLASS_END = _words(r"end|to|upper|high|hi|max|last|stop|bis|til")
CLASS_LIMIT = re.compile(r"(age|year) (lower|low|upper|high)|(lower|low|upper|high) (age|year)")
BY_BIRTH = _words(
    r"birth cohorts?|(?:year|date) of birth|birth year|by (?:age and )?cohort|geburtsj\w+"
)
MIDPOINT = _words(r"mean|mid|mid ?points?|middle|cent(?:re|er)|^[apc]x$")
TRIANGLE = _words(r"triangles?|tri|lexis|upper|up|lower|dreieck|trekant")
METRIC = _words(r"metric|units?|statistic")
BARE_COUNT = re.compile(r"n|counts?|number|num|freq|frequency|anzahl|antall?|aantal|nombre|numero")
BARE_COUNT_WORD = _words(r"numbers?|counts?|anzahl|antall?|aantal|nombre|numero")
COUNT_OF_PEOPLE = _words(
    r"^(?:pop\w*|person ?years|exposure|expected)|population counts?",
    r"number of (?:person|inhabitants|residents|expected)",
)
GROUPED = _words(r"groups?|gr|grp|agegr\w*|agecat|cat|category|class|index|code|id|\w+gruppe")

# Groups of different people, and groups of different events among the same people.
SEX = _words(
    r"sex|sexes?|gender|geschlecht|koe?n|kjonn|sexo|sesso|geslacht|sukupuoli|plec|性[别別]|성별"
)
PEOPLE = _words(
    r"location|country|region\w*|state|county|area|place|province|district|registry|geo|land",
    r"bundesland|kanton|kommune|omrade|pays|pais|provincia|race|ethnic\w*|origin|hispanic",
)
DISEASE = _words(
    r"causes?|sites?|cancer|disease|icd|measure|histology|morphology|topography|stage|rei",
    r"diagnosis|diagnose|\w*ursache|lokalisation|\w*arsag|causa|localisation|sede",
)

_SEXES = {
    "Male": r"males?|m[ae]n|boys|m|mae?nnlich|mae?nner|maend|menn|hommes?|masculin[oi]?|hombres?"
    r"|varones|maschi|uomini|mannen|homens|miehet|男性?|남[자성]?",
    "Female": r"females?|wom[ae]n|girls|f|w|k|weiblich|frauen|kvinder|kvinner|kvinnor|femmes?"
    r"|fem[ie]nin[oi]?|mujer(?:es)?|femmine|donne|vrouwen|mulheres|naiset|女性?|여[자성]?",
}
_SEX_WORDS = {sex: _words(pattern) for sex, pattern in _SEXES.items()}

TOTAL = _words(
    r"(?:sub)?totals?|totale[sn]?|totaal|totalt|^t$|sum|summe|insgesamt|gesamt\w*|zusammen|i ?alt",
    r"^all(?! other)|all ages",
    r"alle|overall|both|^persons$|combined|ensemble|tous|toutes|tod[oa]s|ambos",
    r"tutt[ei]|begge|beide|samtliga|yhteensa|ogolem|males? and females?|всего",
    r"[合总總][计計]|総[数計]|[总總][数數]|計|全部|(?:全|所有)年[龄齢]\w*|两性|男女計|[합총소]?계|전체",
)
# Unlike "ALL", "T" or "Both", these can hardly be the name of one disease or one kind of people.
SURE_TOTAL = _words(r"(?:sub)?total\w*|totaal|all(?! other) \w+|insgesamt|i ?alt|samtliga")
WORLD = _words(r"^(?:global|world|全球)$")
LEUKAEMIAS = _words(r"aml|cll|cml|anll")
SUMMARY = _words(
    r"standardi[sz]ed|adjusted|asr|crude|mean|average|median|expectancy|ratio|percentage",
    r"durchschnitt\w*|medel\w+|gennemsnit\w*|moyen|\w*标准?化\w*|\w*調整\w*|平均\w*|(?:평균|중위)\w*",
)
OLDEST_CLASS = _words(r"open(?: ended)?|oldest")
FIRST_YEAR_OF_LIFE = _words(
    r"(?:1 st|first) year|(?:1|ersten) lebensjahr|under one|less than one|sauglinge|newborns?"
)
UNKNOWN = _words(
    r"unknown|unk|not (?:stated|known|specified|reported|available|applicable)|unspecified|n ?[as]",
    r"nan|null|none|missing|blanks?|unbekannt\w*|ohne angabe|uoplyst|ukendt|ukjent|okand|inconnu",
    r"non (?:precise|indicat[ao]|not[ao])|desconocid[ao]|no consta|sconosciut[ao]|ignorad[ao]",
    r"onbekend|tuntematon|unstated|not given|\w*不[詳详明]|未知|\w*미상",
)
JANUARY = _words(
    r"0?1 ?(?:st|er)? (?:of |de )?(?:jan\w*|enero|gennaio)|jan(?:uary)? 0?1(?: ?st)?|jahresanfang",
    r"(?:start|beginning) of (?:the )?year|primo",
)
DECEMBER = _words(r"31 ?(?:st)? (?:de )?d[ei][czs]\w*|31 12|dec(?:ember)? 31|end of (?:the )?year")
MID_YEAR = _words(
    r"mid ?year|mid|mean|average|0?1 ?(?:st|er)? jul\w*|july 0?1|30 june|durchschnitt\w*|mittlere",
    r"jahresdurchschnitt\w*|middel\w+|medel\w+|moyenne|media|gemiddelde",
)


def roles_named(text: str) -> list[str]:
    """The roles that a heading could mean, the likeliest first."""
    return list(_roles_in(fold(text)))


@lru_cache(maxsize=4096)
def _roles_in(words: str) -> tuple[str, ...]:
    return tuple(role for role, pattern in _ROLES.items() if pattern.search(words))


def says(pattern: re.Pattern[str], text: str) -> bool:
    return bool(pattern.search(fold(text)))


def is_known(word: str) -> bool:
    """Whether a word is long enough to be no accident of a wrong encoding, and is one of ours."""
    return len(word) > 1 and bool(roles_named(word) or sex_named(word) or says(SEX, word))


def sex_named(text: str) -> str | None:
    """Male, Female or Total, if the text says so."""
    found = [sex for sex, pattern in _SEX_WORDS.items() if says(pattern, text)]
    if len(found) == 1:
        return found[0]
    return "Total" if found or says(TOTAL, text) else None


def without_sex(text: str) -> str:
    words = fold(text)
    for pattern in (*_SEX_WORDS.values(), TOTAL, SEX):
        words = pattern.sub("", words)
    return " ".join(words.split())


def group_meaning(column: str, label: str, totals: bool = True) -> str:
    """The same for "M", "male" and "Males", and for "1", "01" and "1.0"; "Total" for a total."""
    if topic(column) == "sex" and (sex := sex_named(label)):
        return sex
    if totals and ((says(TOTAL, label) and len(label.split()) <= 3) or says(WORLD, label)):
        return "Total"
    code = re.fullmatch(r"0*(\d+)(?:[.,]0+)?", label)
    return code[1] if code else label.casefold()


def name_among(names: list[str], name: str) -> str | None:
    """The name itself, or else the only one that differs from it in case or punctuation."""
    alike = [each for each in names if fold(each) == fold(name)]
    return name if name in names else alike[0] if len(alike) == 1 else None


def topic(name: str) -> str:
    """What a grouping column is about, so that "Gender", "sex_name" and "sex" are one."""
    return "sex" if says(SEX, name) else re.sub(r" (name|label|id|code)$", "", fold(name))

"""What a header means, in English, Chinese, Spanish, Portuguese, French, German and Italian."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

# Whole words without accents; * stands for any letters. Chinese is matched anywhere, longest first.
SYNONYMS = {
    "date": "date* *datum day days time timestamp fecha* data dia jour tag giorno dt period periodo 日期 时间 日",
    "week": "*week weeks wk *woche kw semana semaine settimana 周 周次",
    "month": "month mes mois monat mese 月 月份",
    "year": "year ano anio annee *jahr anno 年 年份",
    "start": "start* begin* commencing inicio debut anfang inizio 开始",
    "country": "country countries nation territor* pais paises pays land staat paese stato nazione 国家",
    "province": """region* regiao provinc* state states location area place jurisdiction geography geo canton kanton
        cantone bundesland estado uf entidad comunidad* ccaa dep departement* department departamento
        prefecture gebiet ort lieu zone zona territorio admin1 adm1
        省 省份 地区 区域 省市""",
    "city": """city town county district* distrito distretto municip* zip postcode plz ciudad cidade ville commune
        comune comuna *kreis stadt gemeinde bezirk citta borough admin2 adm2
        城市 市 区县 县""",
    "code": "code* id iso* fips codigo codice cod abbr* sigla nuts* 代码 编码",
    "part": """age* edad* idade* etaria eta alter* sex sexes sexos sexo sexe sesso gender genero geschlecht ethnic*
        race lab laboratory facility clinic site setting origin variant
        年龄 年龄组 性别""",
    "confirmed": "confirm* conf confermat* bestatigt* bestaetigt* 确诊 确诊病例",
    "cases": """case cases caso casos cas casi fall falle faelle fallzahl* *infektion* infect* infiziert* contagi*
        infett* erkrank* notifications notified diagnosed *falle *faelle
        病例 感染 发病""",
    "positive": "positiv* positif* 阳性",
    "recovered": """recover* cured discharg* released healed recuperad* curad* altas gueri* retabli* genes* geheilt*
        guarit* dimess*
        治愈 出院 康复""",
    "deaths": """death* fatal dead died deceased fatalities fallecid* fallecimiento* muert* defuncion* deceso* obito*
        mort morts morte mortes mortos morti deces decede* tod tote* todes* verstorben* gestorben* sterbe*
        decedut* decess*
        死亡""",
    "imported": "import importe* importad* importat* importiert* travel 境外输入 输入",
    "population": """population pop poblacion populacao habitant* inhabitants einwohner* bevolkerung bevoelkerung
        popolazione abitanti
        人口""",
    "cumulative": "cum cumul* ncumul acumul* accumul* kumul* 累计 累积",
    "total": """total* tot sum all overall gesamt* insgesamt summe alle todos todas tous toutes tutti ensemble ambos
        both tutte national nacional nazionale nationwide world worldwide global
        全 总 合计 总计 全国 全部""",
    "new": """new newly daily weekly incident increase increment* incr nuevo* nueva* diario* diaria* novo* nova*
        nouveau* nouvel* quotidien* neu neue* neuinf* neuerkr* taglich* taeglich* nuov* giornalier* today
        新增 每日 当日""",
    "never": """rate* ratio percent* pct 100k 100000 million capita thousand lakh not non nicht *incidence*
        incidencia *inzidenz* incidenza tasa taxa taux tasso smooth* avg average mean rolling moving ma
        media promedio moyenne *mittelwert* *durchschnitt* active* activo* ativo* actif* aktiv* aktuell*
        attiv* attual* current* prevalen* suspect* sospe* suspeit* probabl* provave* verdacht* test tests
        tested testati testes testing pruebas tamponi negativ* positivity severe critical grave* vaccin*
        vacun* impf* dose* quarant* isol* change variazione variacion growth predict* forecast* estimat*
        last past previous mortality lethality letalidad lat latitude long lon longitude %
        未 率 现有 现存 疑似 重症 平均 均值 十万 10万 检测 无症状""",
    "care": "hosp* ospedal* ricoverat* icu uci intensiv* 住院",
    "local": "local locally domestic autochton* autocton* 本土",
    "value": """value* count counts number num n valor* valeur* wert valore anzahl numero nombre nb cantidad
        数 数量""",
    "filler": """of the and to by de del da do dos di des du la las le les los el per pro por pour from as der in no
        covid* sars cov corona* ncov flu influenza name nom nome denominazione report* persons people
        patients personas
        人 例 报告""",
    "unknown": "unknown missing unassigned desconocid* desconhecid* inconnu* unbekannt sconosciut* 不详 未知",
}
MEASURE_TAGS = {"confirmed", "cases", "positive", "recovered", "deaths", "imported"}
LEVELS = ("country", "province", "city")

_WORDS = {
    tag: re.compile("|".join(re.escape(word).replace(r"\*", "[a-z]*") for word in words.split()))
    for tag, words in SYNONYMS.items()
}
_CHINESE = sorted((w for words in SYNONYMS.values() for w in words.split() if not w.isascii()), key=len)
_TOKEN = re.compile("|".join([*_CHINESE[::-1], r"100k|100 ?000|%|(?:adm(?:in)?)[12]|[a-z]+|\d+|\w"]))
# Headers typed in one case lose their word breaks: TOTALCASES, daterep, countryname.
_JOINED = re.compile(
    r"(?<![a-z])(total|new|cum|cumulative|daily|active|country|province|region|state|pop|anzahl|report|num)"
    r"(?=cases|deaths|conf|recovered|name|code|data|fall|todes|genes|date|territ)"
)
# Phrases whose words mislead one by one, and the word that each amounts to.
_PHRASES = {
    r"\b(per|por|par|pro) (day|dia|jour|tag|week|semana|semaine|woche)\b|(last|past) 24 ?h\w*": " new ",
    r"\b(per|por|pro|pour|ogni) (\d|pop|habit|inhab|einw|abit)": " rate ",
    r"tested positive": "positive",
    r"^totale positivi$": "active",  # in Italian bulletins, those positive now
    r"(nouveau|nuevo|novo|nuovo|new) corona": "corona",
    r"\bweek of\b": "week start",
    # A moving window, unless the count is cumulative, as in "cumulative deaths within 28 days".
    r"^(?!.*cum)(.*?)\d+[ -]?(d|days?|tage?n?|dias|jours|giorni|天|日)(?![a-z])": r"\1 rolling ",
}
_NOT_CASES = re.compile(
    r"\b(active|activos|ativos|actifs|aktive|attivi|rates?|incidence|inzidenz|100[ ,.]?000|100k)\b|现有"
)


def names_no_count(title: str) -> bool:
    """Whether a title or a file's name announces active cases or rates, and no plain count beside them."""
    words = fold(title).replace("_", " ")
    return bool(_NOT_CASES.search(words)) and not re.search(r"\b(and|y|e|et|und)\b|&|, ", words)


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not "\u0300" <= c <= "\u036f")


@dataclass(frozen=True)
class Meaning:
    tags: frozenset[str]
    strange: int  # words that are not in the table

    def has(self, *tags: str) -> bool:
        return not self.tags.isdisjoint(tags)

    @property
    def role(self) -> str | None:
        """The count that a header names. "Confirmed deaths" are deaths, and a death rate is nothing."""
        if self.has("never", "code"):
            return None
        for role in ("deaths", "recovered", "imported", "population"):
            if role in self.tags:
                return role
        return "confirmed" if self.has("confirmed", "cases", "positive") and not self.has("care") else None

    @property
    def kind(self) -> str | None:
        """Whether a header says that its counts are cumulative or new. "Total" may mean all ages."""
        return "cumulative" if self.has("cumulative") else "new" if self.has("new") else None

    @property
    def is_total(self) -> bool:
        return self.has("total") and not self.strange


@lru_cache(maxsize=50_000)
def meaning(header: str) -> Meaning:
    spaced = fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:200])).replace("_", " ")
    spaced = _JOINED.sub(r"\1 ", spaced.replace("countriesand", "countries and "))
    for phrase, word in _PHRASES.items():
        spaced = re.sub(phrase, word, spaced)
    tags: set[str] = set()
    strange = 0
    for token in _TOKEN.findall(spaced):
        found = {tag for tag, words in _WORDS.items() if words.fullmatch(token)}
        tags |= found
        strange += not found and not token.isdigit()
    return Meaning(frozenset(tags), strange)


def kind_in_title(title: str) -> str | None:
    """Whether a title or a file's name speaks of new or cumulative counts. "Daily" may mean the bulletin."""
    said = meaning(re.sub(r"(?i)daily|weekly|diari|quotidien|t.glich|giornalier|每日", " ", title))
    return said.kind if said.role else None

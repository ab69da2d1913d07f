"""The words that name columns, lanes, directions and vehicle classes, in several languages.

Each pattern applies to the result of `words_of`. A word that is missing here leads to a question.
"""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def words_of(text: str) -> str:
    """Return lower-case words without accents and with one space between, however they were joined."""
    text = unicodedata.normalize("NFKD", text[:200]).replace("%", " percent ")
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{2})(?=[A-Z]{2})|(?<=^[qv])(?=[A-Z]{2})", " ", text)
    words = re.findall(r"[^\W\d_]+|\d+", text.casefold())
    return " ".join(word for word in words if word not in ("per", "pro", "par", "por", "je"))


def has(pattern: str, words: str) -> bool:
    """Tell whether the pattern occurs as whole words."""
    return re.search(rf"\b(?:{pattern})\b", words) is not None


def without(pattern: str, words: str) -> str:
    """Return the words that are left when the pattern is taken out."""
    return " ".join(re.sub(rf"\b(?:{pattern})\b", " ", words).split())


# A measure's name need only hold one of these.
MEASURE_WORDS = {
    "speed": r"speeds?|spd|velocity|\w*geschwindigkeit|geschw|vitesse|velocidade?|velocita|\w*snelheid"
    r"|hastighe[td]|nopeus|^v|^vel|vmed|vavg|(?:avg|mean)speed|\w*速度",
    "occupancy": r"occupancy|occ|occup|belegung\w*|occupation|ocupacion|ocupacao|occupazione|bezetting\w*",
    "density": r"density|\w*dichte|densite|densidade?|densita|dichtheid|^k|^rho",
    "flow": r"flows?|flowrate|volumes?|volumen|vol|counts?|intensity|verkehrs(?:starke|staerke|menge|fluss)"
    r"|anzahl|debit|comptage|intensidade?|intensiteit|aantal|flujo|flusso|fluxo|flode|^q|\w*流量|交通量",
}
COUNT_WORDS = r"counts?|anzahl|aantal|comptage|interval"
VEHICLES = (
    r"veh|vehs|vehicles?|vehicules?|vehiculos?|veic|veicoli|kfz|fz|fzg|fahrzeuge|mvt|vtg|voertuigen|pcu?"
)
# With one of these, a column is about a measure but does not hold it.
NOT_A_READING = (
    r"limit|limite|posted|advisory|reference|historic\w*|free|ff|max|maximum|min|minimum|std|stdev|sd|dev"
    r"|deviation|variance|percentile|85|capacity|jam|critical|samples?|obs|observations?|records?|readings?"
    r"|errors?|id|code|name|type|flag|status|units?|quality|valid|invalid|wind|share|ratio|anteil|cumulative"
    r"|forecast|predicted|daily|aadt|date|duration|method|source|bin|index"
)
MEAN = r"avg|average|mean|mittlere|mittel|mittelwert|moyenne|moy|media|medio|promedio|gem|gemiddelde?"
FILLER = (
    rf"{MEAN}|traffic|trafic|rate|value"
    rf"|measured|main ?line|carriageway|road|station|of|de|du|in|n(?= (?:{VEHICLES}))|no|number|num|taux"
    rf"|lanes?|ln|motor|{VEHICLES}"
)
TOTAL = (
    r"totals?|tot|totale?|totaal|sum|summe|somme|suma|all|alle|gesamt|ges|tous|toutes|todos|tutti|both"
    r"|beide|combined|overall|aggregate|querschnitt|two way"
)

LANE = r"lane|ln|fahrstreifen|fahrspur|spur|fs|voie|carril|corsia|rijstrook|strook|faixa|车道"
LANE_PLACES = r"left|right|middle|centre|center|inner|outer|nearside|offside|links|rechts|mitte"
DIRECTION = r"dir|direction|\w*richtung|\w*richting|sens|sentido|direccion|direzione|heading|bound|方向"
COMPASS = {
    "N": r"nb|north ?(?:bound)?|nord|norden|norte|noord",
    "S": r"sb|south ?(?:bound)?|sud|suden|sur|zuid",
    "E": r"eb|east ?(?:bound)?|ost|osten|oost",
    "W": r"wb|west ?(?:bound)?|westen|ouest|oeste|ovest",
    "IN": r"inbound",
    "OUT": r"outbound",
}

# Classes that do not overlap. They add up to all traffic only if a main one is among them.
MAIN_CLASSES = (
    r"cars?|passenger|autos?|pkw|vl|lv|light|short|small|legers?|ligeros?|leggeri|licht|voitures?|coches?"
    r"|(?:class|cat|category|klasse|classe|clase|c) \d+|(?:\d+ )+(?:m|cm|ft)"
)
OTHER_CLASSES = (
    r"trucks?|lorry|lorries|heavy|hgvs?|lgvs?|hv|lkw|sv|pl|long|medium|large|bus|buses|busse|coach(?:es)?"
    r"|vans?|motorcycles?|motorbikes?|motos?|krad|poids lourds|lourds?|pesados?|pesanti|zwaar|camion(?:e?s)?"
    r"|trailers?|others?|unclassified"
)
# Two of these in one table probably count the same vehicles.
HEAVY_VEHICLES = r"trucks?|lorry|lorries|heavy|hgvs?|hv|lkw|sv"
# Counts that are never all of a road's traffic, and may overlap its classes.
SIDE_COUNTS = r"hov|carpool|ramp|exit|shoulder|bikes?|bicycles?|pedestrians?|wrong way|speeding"

_ID = r"(?: ?(?:id|no|nr|nbr|num|number|nummer|name|code|ref|index))?"
# These names must match as a whole.
LABEL_NAMES = {
    "observed": r"(?:percent |pct )?observed(?: percent| pct)?|(?:is )?valid",
    "imputed": r"(?:is )?imputed",
    "faulty": r"dq ?flags?|(?:is )?(?:flagged|faulty|invalid|suspect|bad)|(?:error|fault) (?:flags?|code)",
    "lanes": r"(?:(?:n|num|no|nb|number|total)(?: of)? ?)?lanes|lane count|(?:anzahl )?(?:fahr)?spuren"
    r"|anzahl fahrstreifen|(?:nb |nombre de )?voies|carriles|corsie|(?:aantal )?rijstroken",
    "lane": rf"(?:id )?(?:{LANE}){_ID}",
    "class": r"(?:(?:veh|vehicle|length) ?)?(?:class|category)(?: id)?|(?:veh|vehicle|v) ?type"
    r"|fahrzeug(?:art|klasse|typ)|klasse|classe|clase|categorie|categoria",
    "kind": r"(?:(?:lane|station|detector) )?(?:type|kind)",
    "station": r"(?:id )?(?:count(?:ing)? |measurement )?(?:station|stn|site|vds|cell|location|counter|link"
    r"|segment|section|point|messstelle|zahlstelle|zaehlstelle|messquerschnitt|mq|standort|estacion"
    rf"|stazione|meetpunt|locatie){_ID}|id",
    "detector": rf"(?:id )?(?:detector|det|sensor|loop|detektor|capteur){_ID}",
    "freeway": r"(?:fwy|freeway|route|road|highway)(?: ?(?:id|name))?",
    "direction": rf"(?:(?:travel|flow|traffic|lane) )?(?:{DIRECTION})(?: of travel)?{_ID}|carriageway",
    "postmile": r"abs pm|(?:abs |absolute )?(?:post ?mile|mile ?post|mile ?marker)",
    "position": r"(?:position|pos|distance|chainage|x)(?: \w+)?",
    "length": r"(?:station )?length(?: \w+)?",
    "duration": r"(?:(?:count|sample|aggregation) )?(?:duration|dauer|duree|resolution|(?:interval|period)"
    r" length|(?:interval|period)(?= (?:s|sec|seconds|min|minutes)$))(?: \w+)?",
}
KINDS = {
    "mainline": r"ml|mainline|main ?line|main",
    "on-ramp": r"or|on ?ramp|on|entry",
    "off-ramp": r"fr|off ?ramp|off|exit",
    "other": r"hv|hov|ff|cd|ch",  # PeMS: carpool lanes, connectors, collector roads, conventional highways
}

# Names of columns that hold times or dates as plain numbers. Written-out ones are found by their content.
TIME_NAMES = (
    r"(?:(?:local|start|begin|end|interval|sample|measurement|utc|sim|unix) ?)?(?:date ?time|time ?stamp|time"
    r"|start|begin|end|period)(?: of day)?(?: \w+){0,2}|t(?: \w+)?|\d+ minutes?|epoch(?: \w+)?"
    r"|zeit\w*(?: \w+)?|uhrzeit|tijd|temps|tiempo|hhmm"
)
CLOCK_FIELDS = {
    r"(?:hours?|hr|stunde|heure|hora|ora|uur)(?: of day)?": 3600.0,
    r"(?:minutes?|min|minuto|minuut)(?: of day)?": 60.0,
    r"(?:seconds?|sec|sekunde)(?: of day)?": 1.0,
}
# In days. Months of equal length keep the dates apart and in order, and nothing more is needed.
DATE_FIELDS = {
    r"year|jahr|annee|ano|anno|jaar": 372.0,
    r"month|monat|mois|mes|mese|maand": 31.0,
    r"(?:\w+ )?(?:date|datum|fecha)|day(?: no| number| of month)?|tag|jour|dia|giorno|dag|seed|run": 1.0,
}
END = r"end|ending|endtime|to|until|stop|bis|ende|fin|fine|eind"
NOT_MEASUREMENT_TIME = (
    r"updated?|created|exported|export|inserted|modified|received|installed|travel|zone|mode|headway|gap|loss"
)
# Such a column may well change from day to day at one station.
CIRCUMSTANCES = (
    r"day|weekday|dow|week|weekend|month|year|season|holiday|wochentag|weather|wetter|rain|temperature|temp"
    r"|version|quality|status|flag|comments?|remarks?|notes?|limit|incident|samples?|width"
)
QUALITY = r"quality|qc|flags?|status|validity"
FAULTY = r"err|error|invalid|not valid|bad|fault|faulty|fail|failed|failure|suspect|fehler|ungultig|erreur"

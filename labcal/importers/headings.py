"""What a column's heading says: its unit, and whether it is a reading or something logged beside one."""

import re

from labcal.parsing.unit_names import logged_unit, narrow

_IN_BRACKETS = re.compile(r"\s*[(\[{]\s*([^()\[\]{}]*?)\s*[)\]}]")
# "Range 10 mV" and "C at 1 kHz" name a setting, whose unit is not that of the numbers below.
_AMOUNT = re.compile(r"(?<![\w#.,])[0-9][0-9.,]*\s+(\S+)$")
_NUMBERED = re.compile(
    r"\b(?:(?:ch|chan|channel) [0-9]+|(?:temp\w*|t|rh|hum\w*|sensor|probe|input|voltage|current|reading) [1-9]) \S+$",
    re.IGNORECASE,
)
_UNIT_PLACES = (
    re.compile(r"^[^/]+/\s*(.+)$"),
    re.compile(r"(?:[,;:_]| in )\s*([^,;:_]+)$"),
    re.compile(r"\s(\S{2,}|[VΩ%])$"),
    re.compile(r"^CH[0-9]+(m?V)$"),
    re.compile(r"^(?i:current|strom|I)\s(A)$"),
    re.compile(r"([°º*][CСF]|[℃℉]|%\s?\w*)"),
    re.compile(r"^(.{2,})$"),
    re.compile(r"(celsius|fahrenheit)", re.IGNORECASE),
)
# A prefixed unit is no ordinary word, so it counts wherever it stands, except behind a number.
_PREFIXED = re.compile(r"(?<![^\W_])(?<![0-9] )[pnuµμmkM](?:V|A|Ω|[Oo]hms?|F|H|Hz|W)(?![^\W_])")
_UNITS_ONLY_IN_BRACKETS = ("va", "var", "ah")  # also phase A's voltage, a variance and absolute humidity
_LONGEST_NAME = 3  # words; a sentence may mention any unit
_SCALE_LETTER = re.compile(r"(?:temp(?:erature)?|^t[0-9]?)[ _.]?\(?([CF])\)?$", re.IGNORECASE)


def _any_of(words: str, whole: bool = False) -> re.Pattern[str]:
    choices = "|".join(words.split())
    pattern = rf"^(?:{choices})$" if whole else rf"(?<![^\W\d_])(?:{choices})(?![^\W\d_])"
    return re.compile(pattern, re.IGNORECASE)


READING = _any_of(
    r"readings? rdgs? measured(?:.values?)? meas(?:urement)? indication messwerte? anzeige odczyt "
    r"wskazanie показани[ея] показ(?:ання)? отсч[её]т відлік lectura leitura",
    whole=True,
)
VALUE = _any_of(r"values? val wert wartość значени[ея] значення valor valeur results? data", whole=True)
_SERIAL = (
    r"(?:\w+.)?serial(?:.?(?:\#|no\.?|nr\.?|num(?:ber)?))? (?:\w+\W)?s/?n seriennummer (?:nr|numer).seryjny "
    r"(?:ser\.?|serien|geräte).?(?:no|nr)\.? (?:серийный|заводской|серійний).номер \w+[\W_]id firmware.* version model"
)
SERIAL = _any_of(_SERIAL, whole=True)
BOOKKEEPING = _any_of(
    r"(?:reading|sample|scan|sweep|measurement|record|point|row|line).?(?:\#|no\.?|nr\.?|num(?:ber)?|index) "
    r"\# № №.?п/п n i no\.? nr\.? l\.?p\.? id idx index number номер scan sweep seq(?:uence)? step row line "
    r"(?:rel(?:ative)?\.?|elapsed|start|stop|unix|epoch|absolute)?.?time(?:.?stamp)? elapsed date(?:.?time)? "
    r"(?:fractional.)?seconds x_value zeit datum czas время час дата year month day hour minute second "
    r"range (?:range|disp).digits resolution nplc ch(?:an(?:nel)?)? status flags? "
    r"(?:(?:high|low).)?alarm.* limit.* "
    rf"nominal set.?point record epoch {_SERIAL}",
    whole=True,
)
# What is noted above the readings, as in "Range, 10".
SETTING = _any_of(
    r"ranges? nplc plc resolution aperture interval rate samples count points capacity gain filter delay digits "
    r"address trigger bandwidth timeout baud\w* serial s/n sn model firmware version operator limits? nominal "
    r"set.?point bereich messbereich zakres диапазон предел"
)
CHANNEL = _any_of(
    r"(?:(?:scan(?:ner)?|mux|relay|input|adc).?)?"
    r"(?:ch|chnl?|chan|channel|kanal|kanał|канал|canal|canale|kanaal|voie|チャン?ネル|通道|채널"
    r"|sensor|probe|input|port|device|logger|dut|датчик|fühler)"
    r"(?:.?(?:\#|no\.?|nr\.?|num(?:ber)?|id|name|label))?",
    whole=True,
)
CHANNEL_NAME = re.compile(
    r"(?:ch|chan|channel|input|sensor|probe|port|kanal)[\W_]*(?:[0-9]+|[A-H])|(?:\w+/)?ain?[0-9]+|\(?@[0-9]+\)?",
    re.IGNORECASE,
)
# It may count the readings, or the channels.
PLAIN_NUMBER = _any_of(r"\# № no\.? nr\.? number номер", whole=True)
REPETITION = _any_of(r"run cycle rep(?:eat|etition)? pass loop block segment series set ms msec millisec\w*")
# A factor by which the number beside it is to be multiplied.
SCALE = _any_of(r"(?:unit.?|si.?)?prefix mult(?:iplier)? exponent scal(?:e|ing).factor", whole=True)
# Where each reading was taken, or with what.
ORIGIN = _any_of(
    r"meter dmm instrument slot location room place site position raum ort standort messstelle", whole=True
)
# What a logger notes of the room beside its climate.
ROOM_STATE = _any_of(r"door tür window fan hvac heater light lux motion occupancy co2")
FUNCTION = _any_of(
    r"func\w* funk\w* функци[яї] mode modus режим coupling ac.?/?.?dc dc.?/?.?ac quantity parameter measurand",
)
TEST_POINT = _any_of(r"nominal set.?point applied sollwert freq\w* частота номинал\w*")
REMARKS = _any_of(r"comments? notes? remarks? events? bemerkung\w* kommentar uwagi примечани[ея]", whole=True)
# A logger's own health, which nobody came to measure.
AUXILIARY = _any_of(r"batt\w* vbat\w* rssi uptime memory")
TEMPERATURE = _any_of(
    r"(?:air|amb\w*|room|raum|luft)?temp(?!o(?![^\W\d_])|s(?![^\W\d_]))\w* tmp celsius fahrenheit темп\w* teplota "
    r"t_?(?:air|amb\w*|room) \w*温度 気温"
)
HUMIDITY = _any_of(
    r"r\.?h\.? (?:rel\w*|air|amb\w*|room)?hum\w* \w*feuchte?\w* wilg\w* влажн\w* волог\w* umid\w* vlhkost "
    r"\w*vocht\w* \w*fukt\w* hygro\w* \w*湿度"
)
PRESSURE = _any_of(
    r"(?:air)?press\w* pres presión baro\w* \w*druck ciśn\w* давл\w* тиск tlak \w*気圧 \w*气压"
)
_UNIT = r"units? uom einheit\w* jednostka unité unidade? unità jednotka единиц[аы] одиниц[яі] 单位 単位"
UNIT = _any_of(rf"{_UNIT} (?:y_)?unit_label ед\.?.?изм\.?", whole=True)
ABOUT_A_UNIT = _any_of(rf"{_UNIT} ед\.?.?изм\.? \w+unit")
SUMMARY = re.compile(
    r"(?:mean|average|avg|median|std\w*|st\.? ?dev\w*|standard deviation|sd|sigma|min|minimum|max|maximum|sum"
    r"|total|count|span|pk-pk|peak to"
    r" peak|mittelwert|summe|standardabweichung|moyenne|średnia|suma|odchylenie"
    r"|среднее|середнє|ско|итого|сумма)(?: value| dev\w*)?\.? ?(?:[(\[].*[)\]])? ?[:=]?",
    re.IGNORECASE,
)


def unit_in(heading: str) -> str | None:
    """The unit of "Voltage (mV)", "U / V", "R, Ом", "dc_mV" and the like."""
    if len(heading) > 300 or SERIAL.match(heading):
        return None
    heading = narrow(heading)
    unit = _written_unit(heading)
    if unit == "F" and TEMPERATURE.search(heading):
        return "°F"
    if unit in (None, "F") and (scale := _SCALE_LETTER.search(heading)):
        return f"°{scale[1].upper()}"
    return unit


def _written_unit(heading: str) -> str | None:
    name = _IN_BRACKETS.sub("", heading).strip()
    amount = _AMOUNT.search(name)
    if amount and logged_unit(amount[1]) and not _NUMBERED.search(name):
        name = name[: amount.start()].rstrip(" ,;:@=")
    texts = list(reversed(_IN_BRACKETS.findall(heading)))
    outside_brackets = [text for place in _UNIT_PLACES for text in reversed(place.findall(name))]
    texts += [text for text in outside_brackets if text.lower() not in _UNITS_ONLY_IN_BRACKETS]
    if not SETTING.search(heading) and len(name.split()) <= _LONGEST_NAME:
        texts += _PREFIXED.findall(heading)[:1]
    units = (logged_unit(text) for text in texts if text.lower() not in ("min", "second", "rms"))
    return next(filter(None, units), None)


def unknown_unit_in(heading: str) -> str | None:
    """What stands in brackets where a unit would, in a heading that has no known unit."""
    if unit_in(heading):
        return None
    texts = [text for text in _IN_BRACKETS.findall(narrow(heading[:300])) if 0 < len(text) <= 16]
    return next((text for text in texts if not text.isdigit()), None)


def bare(heading: str) -> str:
    """The heading without its unit or remarks in brackets."""
    name = _IN_BRACKETS.sub("", narrow(heading[:300])).strip(" :")
    ending = re.search(r"\s*(?:[,/_ ]| in )\s*([^,/_ ]+)$", name)
    if SERIAL.match(name) or not (ending and logged_unit(ending[1])):  # S/N is not in newtons
        return name
    return name[: ending.start()]

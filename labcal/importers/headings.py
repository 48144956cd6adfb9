"""What a column's heading says: its unit, and whether it is a reading or something logged beside one."""

import re

from labcal.importers.unit_names import logged_unit

_UNIT_PLACES = (
    re.compile(r"[(\[]\s*([^()\[\]]+?)\s*[)\]]"),
    re.compile(r"^[^/]+/\s*(.+)$"),
    re.compile(r"(?:[,;:_]| in )\s*([^,;:_]+)$"),
    re.compile(r"\s(\S{2,}|[VΩ%])$"),
    re.compile(r"([°º][CСF]|%\s?\w*)"),
    re.compile(r"^(.{2,})$"),
)


def _any_of(words: str, whole: bool = False) -> re.Pattern[str]:
    choices = "|".join(words.split())
    pattern = rf"^(?:{choices})$" if whole else rf"(?<![^\W\d_])(?:{choices})(?![^\W\d_])"
    return re.compile(pattern, re.IGNORECASE)


READING = _any_of(
    r"readings? rdgs? measured(?:.values?)? meas(?:urement)? indication messwerte? anzeige odczyt "
    r"wskazanie показани[ея] показ(?:ання)? отсч[её]т відлік lectura leitura",
    whole=True,
)
BOOKKEEPING = _any_of(
    r"(?:reading|sample|scan|sweep|measurement|record|point|row|line).?(?:\#|no\.?|nr\.?|num(?:ber)?|index) "
    r"\# № №.?п/п n i no\.? nr\.? l\.?p\.? id idx index number номер scan sweep seq(?:uence)? step row line "
    r"(?:rel(?:ative)?\.?|elapsed|start|stop|unix|epoch|absolute)?.?time(?:.?stamp)? elapsed date(?:.?time)? "
    r"(?:fractional.)?seconds x_value zeit datum czas время час дата year month day hour minute "
    r"range (?:range|disp).digits resolution nplc ch(?:an(?:nel)?)? status flags? alarm.* limit.* "
    r"nominal set.?point",
    whole=True,
)
TEMPERATURE = _any_of(r"temp\w* tmp celsius fahrenheit темп\w* teplota")
HUMIDITY = _any_of(r"r\.?h\.? hum\w* \w*feuchte?\w* wilg\w* влажн\w* волог\w* umid\w* vlhkost")
PRESSURE = _any_of(r"press\w* baro\w* \w*druck ciśn\w* давл\w* тиск tlak")
UNIT = _any_of(r"units? (?:y_)?unit_label einheit jednostka ед\.?.?изм\.? единица одиниця", whole=True)
SUMMARY = re.compile(
    r"(?:mean|average|avg|median|std\w*|st\.? ?dev\w*|standard deviation|sd|sigma|min|minimum|max|maximum|sum"
    r"|total|count|span|pk-pk|peak to"
    r" peak|mittelwert|summe|standardabweichung|moyenne|średnia|suma|odchylenie"
    r"|среднее|середнє|ско|итого|сумма)(?: value| dev\w*)?\.? ?(?:[(\[].*[)\]])? ?[:=]?",
    re.IGNORECASE,
)


def unit_in(heading: str) -> str | None:
    """The unit of "Voltage (mV)", "U / V", "R, Ом", "dc_mV" and the like."""
    if len(heading) > 200:
        return None
    for place in _UNIT_PLACES:
        for text in reversed(place.findall(heading)):
            if text.lower() not in ("min", "second", "rms") and (unit := logged_unit(text)):
                return unit
    return None


def bare(heading: str) -> str:
    """The heading without its unit or remarks in brackets."""
    name = re.sub(r"\s*[(\[][^()\[\]]*[)\]]", "", heading[:200]).strip(" :")
    ending = re.search(r"\s*(?:[,/_ ]| in )\s*([^,/_ ]+)$", name)
    return name[: ending.start()] if ending and logged_unit(ending[1]) else name

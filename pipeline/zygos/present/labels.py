"""Plain words for the names of steps, columns and constraints."""

_WHOLE = {
    "model_inputs": "modelled inputs",
    "model_meters": "modelled meters",
    "dlmp": "nodal prices",
    "mfrr_eur": "mFRR energy, €",
    "afrr_eur": "aFRR energy, €",
    "other_eur": "other purposes, €",
    "uplift_1_eur": "losses uplift, €",
    "uplift_2_eur": "capacity uplift, €",
    "uplift_3_eur": "neutrality uplift, €",
    "high_x_of_y": "high X of Y",
    "start_up": "start-up",
    "shut_down": "shut-down",
}
_WORDS = {
    word.lower(): word
    for word in ("aFRR", "mFRR", "FCR", "ISP", "ISP1", "ISP2", "ISP3", "RTBM", "QF", "AGC", "RES", "SCADA", "ORDC")
}
_UNITS = {"_eur": "€", "_mwh": "MWh", "_mw": "MW", "_price": "€/MWh"}


def words(name: str) -> str:
    """A name as it reads within a sentence: `afrr_up` is "aFRR up", and `meter_mwh` is "meter, MWh"."""
    if name in _WHOLE:
        return _WHOLE[name]
    ending = next((ending for ending in _UNITS if name.endswith(ending)), "")
    stem = name if ending == "_price" else name.removesuffix(ending)
    text = " ".join(_WORDS.get(word, word) for word in stem.replace("_", " ").split())
    return f"{text}, {_UNITS[ending]}" if ending else text


def label(name: str) -> str:
    """A name as a heading."""
    text = words(name)
    return text if text[1:2].isupper() else text[:1].upper() + text[1:]

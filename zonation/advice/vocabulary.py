"""What foresters call things, in several languages and in the large national inventories.

A pattern is matched against `spelt(name)`. A tuple of them has the likeliest first, and each must match the whole name.
Shapefiles cut names to ten letters, so long words are known by their starts.
"""

import re

from zonation.files.headers import spelt
from zonation.files.table import Table

_STAND = (
    "stand|bestand|bestaand|peuplement|peupl|rodal|talhao|kuvio|wydz[a-z]*|avdelning|avd|afdeling|litra|povoamento"
    "|subcompartment|unterabt[a-z]*|uabt|wefl"
)
_UNIT = (
    "block|unit|poly|poligono|compartment|cpt|feature|parcel|canton|tesela|lote|abteilung|abt|plot|setting|forekomst"
)
_NUMBER = r"id|cn|no|nr|n|nro|num[a-z]*|cd|cod[a-z]*|kod|key|ident[a-z]*|#"
SURE_IDS = (
    rf"({_STAND})s?_?({_NUMBER})?|({_NUMBER})_?(de_|do_|du_)?({_STAND})",
    r"id|adr_for|adres_les.*|a_i_num|geocode|geoc_maj",
)
IDS = (
    *SURE_IDS,
    rf".*({_STAND}|{_UNIT}).*",
    r"ug|up|map_label|mapstand",
    rf".*({_NUMBER.replace('|n|', '|')})|({_NUMBER})_.*",
)

_AGE = "age|edad|idade|alter|wiek|alder|aalder|ika|leeftijd"
_OF_STAND = (
    "stand|std|st|proj|prj|f|spec|sp|tot|total|mean|avg|ave|main|dom|curr?|current|forest|for|tree|crop|best|bestands?"
    "|medel|hushalds?|keski|puuston?|mittl[a-z]*|durchschn[a-z]*|sr"
)
SURE_AGES = (
    _AGE,
    rf"({_OF_STAND})_?({_AGE})(_?1|_?y[a-z]*|_)?|({_AGE})_?(1|y[a-z]*|an[a-z]*|ar|j[a-z]*|lat|gat.*|moy.*|med.*)",
)
AGES = (
    *SURE_AGES,
    rf"(.*_)?({_AGE})(_.*|\d+)?",
    r".*(edad|idade|wiek|alder|alter(?!n)).*|bestandsal.*|totalald.*|age(?!n).*",
)
NOT_AGE = (
    r"rot|harv|min|max|clas|klas|(^|_)(cl|kl|cls|cd|src)(_|$)|luokka|turno|cort[ae]|umtrieb|reb|avv|hogst|vol|m3|pct"
    r"|(?<=[a-z]{3})idade|(?<=[a-z]{3})edad|source|mature"
)
ROTATIONS = (
    r"(.*_)?(rot(at[a-z]*)?_?(age|len[a-z]*|y[a-z]*)?|turno|umtrieb[a-z]*|kiertoaika|omlopp[a-z]*|revolut[a-z]*)(_.*)?",
    r".*(min|harv[a-z]*|cut|fell[a-z]*)_?age.*|mha|wiek_?reb.*|(idade|edad)_?(de_)?cort.*|.*hogstald.*|lsa",
)
NATURAL = r"unman|untreat|natural|exist|current"  # the curves that stands are on today
PLANTED = r"(?<!un)(?<!un_)(manag|treat)|regen|regrow|plant|future|next|second|post"  # curves for after a clear-cut
ORIGINS = (r".*(origin|yrorg|planti|planted|estab|pflanzj|an_orig|syntym).*",)

AREAS = (
    r"area_?ha",
    r"area",
    r"ha|hectares?|acres?",
    r"(?!.*(basal|basim|grund|type|terriere|pohja)).*(area|hectare|acre|superf|surface|flaeche|flache|powierz|pinta_?ala).*",
    r"(sup|surf|pow|ala)(_.*)?",
)
DISTANCES = (r".*(km|dist(?!ri|urb)).*",)
EASTINGS, NORTHINGS = (r"x|lon|longitude", r"east(ing)?|.*_x|x_.*"), (r"y|lat|latitude", r"north(ing)?|.*_y|y_.*")
NEIGHBOURS = r"adjac|neighb|topolog|\.gal$"
CURVES = r"curve|curva|courbe|yield|ertrag"

VOLUME_WORDS = (
    r"volum(?:en|e)?|volym|vol|m3(?:sk|fub)?|mbf|cu_?ft|bd_?ft|board_?f(?:ee|oo)?t|ft3|vorrat|[ve]fm|tilavuus|zasob[a-z]*|miazsz[a-z]*|existenc[a-z]*"
    r"|estoque|(?<![a-z])(?:lvl|[gn][mt]v|v[cs]c|(?:[bc]f|ccf|cords?)(?![a-z]))"
    r"|(?<![a-z])tons?(?=_(?:per_)?ac)"
)
VOLUMES = (rf".*({VOLUME_WORDS}).*|live_sta.*|growing_st.*|v|v_ha",)
DEAD = r"dead|snag|mort|muert|totholz|(^|_)(dod|doed|dvl|cwd)|kuol|laho|martw"
GROWTH = (
    r"(?<!old)(?<!old_)(?<!second)(?<!second_)grow(?!ing)|incr|crec|cresc|accr|zuwachs|til+v[ae]|kasvu|przyr"
    r"|(^|_)([cmp]ai|ica|ima|iavc|inc|yr|year|annual)(_|$)|^i_"
)
NO_AMOUNT = r"pct|percent|share|price|cost|clas|klas|(^|_)(cd|code|src|id)(_|$)"
TOTAL = r"tot|sum|live|gross|standing|gesamt|(^|_)all(_|$)"
SPECIES = (
    r"conif|decid|softw|hardw|broadl|pin[eoh]?|spruce|fir|cedar|hemlock|larch|birch|aspen|oak|beech|maple|poplar|alder"
    r"|euc|resin|feuill|frond|nadel|laub|fichte|kiefer|buche|eiche|tall|gran|furu|bjork|lauv|lov|manty|kuusi|koivu|sosn"
)
ASSORTMENTS = r"saw|pulp|log|veneer|fuel|energy|chip|timmer|massa|tukki|kuitu|sierra|serra|tritur|celul|sage|industr"
RANKED = r"(spp?|spec(ies)?|rank)_?\d"  # the leading species, the second and so on, whichever they are

SCHEDULES = (
    r"(schedule|regime|alternative?|alt|prescription|rx|programa?|variante?|vaihtoehto|branch)_?(id|no|nr|name)?",
    r".*(schedul|regim|alternat|prescri|mgmt|management|treatment|option|scenario).*",
)
PERIODS = (
    r"period|year",
    r"periode?|periodo|per|yr|ano|annee|jahr|ar|vuosi|rok|decade|cycle|time|(period|year)_.*|.*_year",
)
PLOTS = r"cond|plot|strat|descr|name"  # what a table may have in place of stands, or another word for their ids
ESTATES = (r".*(holding|estate|property|owner|farm|forest|scenario|climate|rcp|case|run).*",)
SET_ASIDE = (
    r"sa|.*set_?aside.*|do_?nothing|no_?(treat|manag|mgmt|action|harv|cut).*|un(managed|cut|treated)|reserve?"
    r"|protect.*|conserv.*|rest|none|let_?(it_)?grow|grow_?only|fri_?utveck.*|lepo"
)
CLEARCUT = r".*(clear_?(cut|fell)|final_?(fell|cut|harv)|slutavv|kahlschlag|avohakkuu|coupe_rase).*"
# What a simulator's column holds. The first that fits decides.
QUANTITIES = {
    "npv": r"npv|present_val|nuvarde",
    "income": r"income|revenue|cash|profit|harvest.*value",
    "deadwood": r"dead",
    "carbon": r"carbon(?!.*(sink|seq|flux))|co2",
    "harvest": r"harv|remov|(^|_)cut(_|$)|volumecut|fell",
    "stock": r"stock|standing|^v$|^vol",
}
MEASUREMENTS = (
    rf"{VOLUME_WORDS}|{'|'.join(QUANTITIES.values())}|(^|_)({_AGE})(_|$)|area|acre|height|dens|diam|basal|value"
)
# A name that ends so is a label, whatever else it says: harvest_unit, CaseID.
LABELS = rf"(^|_)({_UNIT}|id|cn|no|nr|num|number|code|cd|key|uuid|guid|name)$|(case|stand|plot|mgmt|unit|run)id$"


def is_one_of(name: str, patterns: tuple[str, ...]) -> bool:
    return any(re.fullmatch(pattern, spelt(name)) for pattern in patterns)


def named(table: Table, patterns: tuple[str, ...]) -> list[str]:
    """The columns with such names, the likeliest first. One that the table has twice can't be read, and is left out."""
    names = [name for name in table.columns if table.columns.count(name) == 1]
    return list(dict.fromkeys(name for pattern in patterns for name in names if is_one_of(name, (pattern,))))

"""What column names mean."""

import re
from itertools import permutations

_PLAIN_ENDS = (
    "source target,from to,src dst,src dest,src tgt,src trg,source destination,source dest,start end"
)
_DIRECTED_ENDS = (
    "regulatory target,pre post,presynaptic postsynaptic,regulator target,regulator gene,tf target,tf gene,"
    "sender receiver,sender recipient,origin destination,origin dest,citing cited,follower followed,"
    "follower followee,parent child,prey predator,resource consumer,cause effect,ligand receptor,caller "
    "callee,exporter importer"
)
_OTHER_ENDS = (
    "bait prey,ego alter,head tail,subject object,row col,row column,left right,first second,one two,"
    "quelle ziel,von nach,source cible,origen destino,1 2,a b,i j,u v,x y,0 1"
)
_ENDS = [tuple(pair.split()) for pair in f"{_PLAIN_ENDS},{_DIRECTED_ENDS},{_OTHER_ENDS}".split(",")]
_END_WORD = re.compile("|".join(sorted({word for pair in _ENDS for word in pair})), re.IGNORECASE)
_RANK = {pair: rank for rank, pair in enumerate(_ENDS)}
_SHORT = _RANK["1", "2"]  # from here on the words could as well be node labels


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


_WEIGHTS = (
    word_set("weight weights wt w gewicht poids peso"),
    word_set("combined overall"),
    word_set("score confidence strength importance probability prob corr correlation cor r rho similarity"),
    word_set("p q pval pvalue qval qvalue padj fdr"),
    word_set("value val count counts n freq frequency synapses linked link edge connected present"),
)
UNNAMED_RANK = len(_WEIGHTS)
_LAYERS = word_set("layer wave relation relationship timepoint session visit round period replicate")
_KINDS = word_set("type kind tie network interaction condition sign time year")  # less sure than those
_MEASURES = word_set("count counts freq frequency distance duration").union(*_WEIGHTS[:4])
_TIME = word_set("t time timestamp date datetime year month day hour ts start end onset frame step")
_NOT_WEIGHT = _TIME | word_set(
    "id index key type kind layer wave timepoint session visit replicate class group sign direction "
    "directed pubmed pmid unnamed negative"
)
NODE = word_set(
    "id ids node nodes vertex vertices name names label labels gene genes protein neuron region symbol"
)
_DEGREE = word_set("degree degrees deg k indegree outdegree")
_COUNT = word_set("count counts n freq frequency number num cnt nodes vertices nk total")
_OF_A_NODE = NODE.union(*_ENDS, ["interactor", "organism"]) - {"id", "name", "label"}
_ANY = frozenset(word for pair in _ENDS[:_SHORT] for word in pair).union(
    *_WEIGHTS, _NOT_WEIGHT, NODE, _DEGREE, _COUNT
) | word_set(
    "user item actor author person species plant pollinator host interactor interaction partner col var "
    "friend contact member site city country airport station company word term drug disease cell area roi "
    "paper"
)


FOOTER = re.compile(
    r"(grand )?totals?\b.*|sum\b.*|\(?\d[\d,]* (rows?|records?)\b.*|\[\d+ rows x.*|(source|notes?):.*",
    re.IGNORECASE,
)


def words(name: str) -> tuple[str, ...]:
    """A column name in lower-case words.

    >>> words("FromNodeId"), words("#node1_string_id")
    (('from', 'node', 'id'), ('node', '1', 'string', 'id'))
    """
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100]).lower()))


def end_columns(header: list[str]) -> tuple[int, int, bool] | None:
    """The columns named as a link's two ends, and whether the names could be nothing else."""
    named = [
        (at, words(name))
        for at, name in enumerate(header[:60])
        if _END_WORD.search(name[:100]) and name[:1] not in "-."
    ]
    named = [(at, parts) for at, parts in named if not all(map(str.isdigit, parts))][:24]
    found = []
    for (i, one), (j, other) in permutations(named, 2):
        rank = _pair_rank(one, other)
        if rank is None or (rank >= _SHORT and i > j):
            continue
        plain = rank < _SHORT and len(one) == 1
        if not _TIME & {*one} & {*other}:  # start_time and end_time name no nodes
            found.append(
                (("official" not in one, not plain or one == ("start",), min(i, j), j), (i, j, rank < _SHORT))
            )
    return min(found)[1] if found else None


def _pair_rank(one: tuple[str, ...], other: tuple[str, ...]) -> int | None:
    if len(one) == len(other) == 1 and one != other:  # "sourceid", "nodea": words written together
        for rank, (start, end) in enumerate(_ENDS):
            rest = one[0].replace(start, "", 1)
            if (
                start in one[0]
                and (rest in NODE or rest == "nodeid")
                and other[0] in (rest + end, end + rest)
            ):
                return rank
    left = [word for word in one if word not in other] or list(one[:1])
    right = [word for word in other if word not in one] or list(other[:1])
    left, right = ([w for w in side if w not in NODE] or side for side in (left, right))
    return _RANK.get((left[0], right[0])) if len(left) == len(right) == 1 else None


def sounds_directed(first: str, second: str) -> bool:
    pairs = (pair.split() for pair in _DIRECTED_ENDS.split(","))
    return any(start in words(first) and end in words(second) for start, end in pairs)


def weight_rank(name: str) -> int | None:
    """How surely a column holds weights, from 0 for surest; None if its name says that it does not."""
    found = set(words(name))
    rank = next((rank for rank, group in enumerate(_WEIGHTS) if found & group), UNNAMED_RANK)
    return None if rank > 2 and found & _NOT_WEIGHT else rank


def is_named_weight(name: str) -> bool:
    return weight_rank(name) not in (None, UNNAMED_RANK)


def is_decisive(name: str) -> bool:
    """Whether a column is named as the weight, or as the sum of the other scores."""
    return weight_rank(name) in (0, 1)


def rivals_by_name(chosen: str, names: list[str]) -> list[str]:
    """The other columns whose names have as good a claim to be the weight."""
    rivals = [name for name in names if name != chosen and is_named_weight(name)]
    return [name for name in rivals if not is_decisive(chosen) or weight_rank(name) == weight_rank(chosen)]


def layer_columns(names: list[str]) -> list[str]:
    """The names that tell relations or waves apart, surest first. source_type describes a node."""
    of_links = [name for name in names if not _OF_A_NODE & {*words(name)}]
    return [name for group in (_LAYERS, _KINDS) for name in of_links if group & {*words(name)}]


def is_measure(name: str, whole: bool) -> bool:
    """Whether numbers under one of those names score their links: tie_strength does, and tie_type does not.

    `whole` says that they have no fractions, as codes do. Times and doses may have them.
    """
    found = set(words(name))
    if found & _MEASURES or not (whole or found & (_TIME | {"timepoint", "wave", "condition"})):
        return True
    qualifiers = found - {"interaction", "tie", "id", "code"}  # experimentally_determined_interaction
    return bool(qualifiers) and not qualifiers & (_LAYERS | _KINDS)


def ranks_regulators(first: str, second: str) -> bool:
    """Whether these are the node columns of GENIE3 or GRNBoost."""
    return bool({"regulatory", "regulator", "tf"} & {*words(first)}) and "target" in words(second)


def is_p_value(name: str) -> bool:
    found = set(words(name))
    return bool(found & _WEIGHTS[3]) and not any("log" in word for word in found) and not found & _WEIGHTS[2]


def is_familiar(name: str) -> bool:
    """Whether a cell holds a word common in headers."""
    return any(len(word) > 1 and word in _ANY for word in words(name))


def is_plain_name(name: str) -> bool:
    """Whether a cell holds nothing but words common in headers."""
    parts = words(name)
    return bool(parts) and all(len(word) > 1 and word in _ANY for word in parts)


def is_degree(name: str) -> bool:
    found = set(words(name))
    derived = found & {"weighted", "centrality", "average", "avg", "mean", "p"}
    return bool(found & _DEGREE) and not derived and not is_count(name)


def is_count(name: str) -> bool:
    found = set(words(name))
    return bool(found & _COUNT) and (not found & _DEGREE or bool(found & {"n", "count", "freq", "frequency"}))


def is_time(name: str) -> bool:
    return bool(_TIME & set(words(name)))

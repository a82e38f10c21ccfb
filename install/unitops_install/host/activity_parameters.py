# The parameters of DWSIM's activity models, as it holds them. worker/activity_copy.py gives them meaning.


def read(package, compounds, form, temperatures):
    arguments = package.GetArguments()
    if form == "Wilson":
        energies = [[package.m_act.GetBIPs(a, b) for b in arguments[0]] for a in arguments[0]]
        return {"pairs": energies, "volumes": arguments[1]}
    if form == "UNIFAC":
        return _groups(package.m_act, arguments, temperatures)
    table, names = package.m_act.InteractionParameters, [compound.Name for compound in compounds]
    found = {"pairs": [[_pair(table, a, b) for b in names] for a in names]}
    if form == "UNIQUAC":
        found["areas"], found["volumes"] = arguments[1], arguments[2]
    return found


def _pair(table, first, second):
    """A, B, C and alpha, from first to second and back. The table may hold the pair in either order."""
    for a, b, orders in ((first, second, ("12", "21")), (second, first, ("21", "12"))):
        if table.ContainsKey(a) and table[a].ContainsKey(b):
            entry = table[a][b]
            alpha = getattr(entry, "alpha12", 0.0)
            return [[getattr(entry, letter + order) for letter in "ABC"] + [alpha] for order in orders]
    return [[0.0] * 4] * 2


def _groups(model, arguments, temperatures):
    areas, volumes, shares = arguments
    groups = sorted({group for own in shares for group in own.Keys})
    return {
        "areas": areas,
        "volumes": volumes,
        "shares": [[own[group] if own.ContainsKey(group) else 0.0 for own in shares] for group in groups],
        "pairs": [[[model.TAU(a, b, T) for T in temperatures] for b in groups] for a in groups],
    }

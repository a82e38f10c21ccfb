# A unit's last calculation, so that the same question is not put to the worker twice running.
import link
import wire

# DWSIM converts an unchanged stream between moles and mass on each solve, which moves its last digits.
_ROUNDING = 1e-12
_PROPERTY_CALLS_KEPT = 32


class LastCalculation(object):
    """Its reply holds while the request, the package's saved options and DWSIM's answers are the same.

    The answers show what the options leave out, such as a compound's edited vapour pressure.
    """

    def __init__(self):
        self.request = self.options = self.reply = None
        self.answers = []

    def reply_to(self, request, host):
        options = "".join(element.ToString() for element in host.package.SaveData())
        # As the worker will read it. A request also holds .NET's arrays, which may change in place.
        plain = wire.loads(wire.dumps(request))
        if not (options == self.options and _alike(plain, self.request) and self._answers_hold(host)):
            self.request, recorder = None, _Recorder(host)
            self.reply = link.request("calculate", request, recorder)
            if not self.reply.get("stopped"):
                self.request, self.options, self.answers = plain, options, recorder.answers()
        return self.reply

    def _answers_hold(self, host):
        return all(wire.dumps(host.answer(call)) == answer for call, answer in self.answers)


class _Recorder(object):
    """Passes the worker's calls on. Of those for properties it keeps a few, evenly spread."""

    def __init__(self, host):
        self.host = host
        self.sampled, self.others = [], []
        self.count, self.stride = 0, 1

    def answer(self, call):
        answer = self.host.answer(call)
        if call["call"] in ("properties", "stages"):
            if self.count % self.stride == 0:
                self.sampled.append((call, wire.dumps(answer)))
            if len(self.sampled) > _PROPERTY_CALLS_KEPT:
                self.sampled, self.stride = self.sampled[::2], 2 * self.stride
            self.count += 1
        elif call["call"] != "progress":
            self.others.append((call, wire.dumps(answer)))
        return answer

    def answers(self):
        return self.sampled + self.others


def _alike(one, other):
    if isinstance(one, float) and isinstance(other, float):
        return abs(one - other) <= _ROUNDING * abs(one)
    if isinstance(one, dict) and isinstance(other, dict):
        return set(one) == set(other) and all(_alike(one[key], other[key]) for key in one)
    if isinstance(one, list) and isinstance(other, list):
        return len(one) == len(other) and all(_alike(*pair) for pair in zip(one, other))
    return one == other

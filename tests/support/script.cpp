#include "script.hpp"

#include <algorithm>

namespace support {

std::string to_string(const script& calls) {
    static constexpr std::array names = {
        "push",     "pop",   "try_pop", "push_top",      "replace_top", "push_range", "pop_n",
        "erase_if", "clear", "reserve", "shrink_to_fit", "round_trip",  "set",        "improve",
        "erase",    "merge", "worst",   "take",          "restart"};
    std::string text;
    for (const call& each : calls) {
        text += names.at(static_cast<std::size_t>(each.what));
        for (const std::int64_t value : each.values) text.append(" ").append(std::to_string(value));
        if (each.number != 0) text.append(" #").append(std::to_string(each.number));
        if (each.fault_at >= 0) text.append(" throwing at ").append(std::to_string(each.fault_at));
        text += "; ";
    }
    return text;
}

values::values(const subject_type& type, pattern shape, std::uint64_t seed)
    : least_(type.least), greatest_(type.greatest), nan_(type.nan), shape_(shape), random_(seed) {}

// In turn, stretches with half, a few and nearly all keys NaN.
bool values::is_nan_next() {
    constexpr std::array<std::size_t, 3> percent{50, 2, 90};
    return has_nans() && below(100) < percent.at(static_cast<std::size_t>(step_ / 300 % 3));
}

std::int64_t values::next() {
    ++step_;
    if (is_nan_next()) {
        // Of either sign, and with several payloads.
        const std::int64_t nan = nan_.value_or(0) - static_cast<std::int64_t>(below(3));
        return below(2) == 0 ? nan : -nan;
    }
    return std::clamp(unclamped(), least_, greatest_);
}

std::int64_t values::unclamped() {
    const auto small = [&](std::size_t bound) { return static_cast<std::int64_t>(below(bound)); };
    switch (shape_) {
        case pattern::random: return static_cast<std::int64_t>(random_()) % greatest_;
        case pattern::rising: return step_ - 100;
        case pattern::falling: return 100 - step_;
        case pattern::all_equal: return 7;
        case pattern::two_values: return small(2);
        case pattern::few_values: return small(9) * 300;
        case pattern::extremes:
            return small(2) == 0 ? least_ + small(3) / 2 : greatest_ - small(3) / 2;
        case pattern::around_zero: return small(5) - 2;
        case pattern::sawtooth: return step_ % 37;
        case pattern::nearly_rising: return small(200) == 0 ? step_ - small(500) : step_ / 2;
        case pattern::jittered: return (step_ + small(8)) / 2;
        case pattern::clusters: return (small(41) - 20) * (greatest_ / 21) + small(50);
        case pattern::with_nans: return (small(601) - 300) * (greatest_ / 300);
        case pattern::drifting: return step_ + small(2000);
        // Each run makes a layer whose block is nearly empty.
        case pattern::falling_runs: return step_ % 34 - step_ / 34 * 34;
    }
    return 0;
}

script build_and_drain(values& source, std::size_t size) {
    script calls{{verb::push_range}};
    for (std::size_t i = 0; i < size; ++i) calls[0].values.push_back(source.next());
    for (int i = 0; i < 5; ++i) {
        calls.push_back({verb::pop});
        calls.push_back({verb::push, {source.next()}});
    }
    return calls;
}

script fill_and_drain(values& source, std::size_t size) {
    script calls;
    for (std::size_t i = 0; i < size; ++i) calls.push_back({verb::push, {source.next()}});
    calls.insert(calls.end(), size, {verb::pop});
    return calls;
}

script wiggle(values& source, std::size_t size) {
    script calls;
    for (const std::string_view phase : {"+-+", "-+", "-+-"}) {
        for (std::size_t i = 0; i < size; ++i) {
            for (const char sign : phase) {
                calls.push_back(sign == '+' ? call{verb::push, {source.next()}} : call{verb::pop});
            }
        }
    }
    return calls;
}

namespace {

void add_burst(script& calls, values& source, verb what, std::size_t size) {
    const auto some = [&] { return 1 + source.below(1 + (size >> source.below(6))); };
    switch (what) {
        case verb::push:
        case verb::replace_top:
            for (std::size_t n = some(); n != 0; --n) calls.push_back({what, {source.next()}});
            break;
        case verb::pop:
        case verb::try_pop:
        case verb::push_top: calls.insert(calls.end(), 1 + some() / 2, {what}); break;
        case verb::push_range:
            calls.push_back({what, {}, source.below(4) == 0 ? 1U : 0U});
            for (std::size_t n = some(); n != 0; --n) calls.back().values.push_back(source.next());
            break;
        case verb::pop_n: calls.push_back({what, {}, some()}); break;
        case verb::reserve: calls.push_back({what, {}, 2 * some()}); break;
        default: calls.push_back({what, {}, source.below(12)});
    }
}

constexpr std::array changing_verbs = {
    verb::set,     verb::set,           verb::set,        verb::improve,  verb::erase,
    verb::pop,     verb::set,           verb::erase,      verb::pop,      verb::clear,
    verb::reserve, verb::shrink_to_fit, verb::round_trip, verb::erase_if, verb::set};

void add_changes(script& calls, values& source, verb what, std::size_t ids) {
    if (what < verb::set) return add_burst(calls, source, what, ids);
    // Some bursts stay with a few ids, whose stale entries then pile up.
    const std::size_t among = source.below(3) == 0 ? 1 + source.below(3) : ids;
    for (std::size_t n = 1 + source.below(1 + (2 * ids >> source.below(6))); n != 0; --n) {
        const std::size_t id = source.below(10) == 0 ? top_id : source.below(among);
        if (what == verb::set && source.below(8) == 0) calls.push_back({verb::erase, {}, id});
        calls.push_back({what, {}, id});
        if (what != verb::erase && source.below(5) != 0) calls.back().values = {source.next()};
    }
}

constexpr std::array top_k_verbs = {
    verb::push,  verb::worst,      verb::push_range, verb::push,  verb::worst,  verb::push_range,
    verb::merge, verb::round_trip, verb::take,       verb::clear, verb::restart};

// Returns how many elements it pushes: at most `size`.
std::size_t add_selections(script& calls, values& source, verb what, std::size_t size) {
    const std::size_t count = source.below(1 + (size >> source.below(5)));
    if (what == verb::push || what == verb::worst) {
        const std::size_t ask_one_in = std::size_t{1} << 2 * source.below(3);
        for (std::size_t n = count; n != 0; --n) {
            calls.push_back({verb::push, {source.next()}});
            if (what == verb::worst && source.below(ask_one_in) == 0) calls.push_back({what});
        }
        return count;
    }
    calls.push_back(
        {what, {}, what == verb::round_trip ? source.below(6) : source.below(1 + size)});
    if (what != verb::push_range && what != verb::merge) return 0;
    for (std::size_t n = count; n != 0; --n) calls.back().values.push_back(source.next());
    return count;
}

}  // namespace

script selections(values& source, std::size_t k, std::size_t length) {
    script calls{{verb::restart, {}, k}};
    for (std::size_t pushed = 0; pushed < length;) {
        const verb what = top_k_verbs.at(source.below(top_k_verbs.size()));
        const bool empties = what == verb::take || what == verb::clear;
        if (what == verb::restart || (empties && source.below(4) != 0)) continue;
        pushed += add_selections(calls, source, what, length / 3);
    }
    return calls;
}

script changes(values& source, std::size_t ids, std::size_t length) {
    script calls;
    while (calls.size() < length) {
        const verb what = changing_verbs.at(source.below(changing_verbs.size()));
        if (what != verb::clear || source.below(4) == 0) add_changes(calls, source, what, ids);
    }
    return calls;
}

script tides(values& source, std::size_t ids, std::size_t count) {
    script calls;
    for (; count != 0; --count) {
        for (std::size_t id = 0; id < ids; ++id) calls.push_back({verb::set, {source.next()}, id});
        for (std::size_t id = 0; id < ids; ++id) {
            calls.push_back({verb::set, {source.next()}, source.below(ids)});
        }
        for (std::size_t id = 2; id < ids; ++id) {
            if (id % 4 == 0) calls.push_back({verb::pop});
            calls.push_back({verb::erase, {}, id});
        }
        calls.insert(calls.end(), 80, {verb::set, {}, 1});
    }
    return calls;
}

script everything(values& source, std::size_t size, std::size_t length) {
    constexpr std::size_t verbs = static_cast<std::size_t>(verb::round_trip) + 1;
    script calls;
    while (calls.size() < length) {
        // Extra pushes, and few clears, let the queue grow.
        const std::size_t pick = source.below(verbs + 3);
        const verb what = pick < verbs ? static_cast<verb>(pick) : verb::push;
        if (what != verb::clear || source.below(4) == 0) add_burst(calls, source, what, size);
    }
    return calls;
}

script from_bytes(const subject_type& type, std::span<const std::uint8_t> bytes) {
    constexpr std::size_t verbs = static_cast<std::size_t>(verb::round_trip) + 1;
    script calls;
    // Four bytes make a burst: its call, its pattern and seed, its size, and its fault.
    for (; bytes.size() >= 4; bytes = bytes.subspan(4)) {
        values source(type, all_patterns.at(bytes[1] % all_patterns.size()),
                      bytes[0] * 256U + bytes[1]);
        const std::size_t first = calls.size();
        const std::size_t size = std::size_t{bytes[2]} * (type.shrunken ? 1 : 4);
        if (type.make_top_k != nullptr) {
            const verb what = top_k_verbs.at(bytes[0] % top_k_verbs.size());
            add_selections(calls, source, first == 0 ? verb::restart : what, size);
        } else if (type.make_changing != nullptr && bytes[0] % 32 == 31) {
            const script tide = tides(source, size + 1, 1);
            calls.insert(calls.end(), tide.begin(), tide.end());
        } else if (type.make_changing != nullptr) {
            add_changes(calls, source, changing_verbs.at(bytes[0] % changing_verbs.size()),
                        size + 1);
        } else {
            add_burst(calls, source, static_cast<verb>(bytes[0] % verbs), size);
        }
        if (bytes[3] < 128) continue;
        const std::int64_t scale = bytes[3] - 128;
        for (std::size_t i = first; i < calls.size(); i += 2) {
            calls[i].fault_at = scale * scale / 16;
        }
    }
    return calls;
}

}  // namespace support

// Input that is already in order, or nearly: an implicit heap's best cases.
#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>

#include "patterns.hpp"

namespace bench::patterns {
namespace {

using std::int64_t;

struct packet {
    int64_t number, payload;
};

// Texts of one length and with a common start, which sort as their numbers do.
std::string text_of(int64_t number) {
    return "row " + std::to_string(1'000'000'000 + number);
}

template <class T>
T element_of(int64_t number) {
    if constexpr (std::is_same_v<T, std::string>) {
        return text_of(number);
    } else if constexpr (std::is_same_v<T, packet>) {
        return {number, 0};
    } else {
        return number;
    }
}

int64_t digest(int64_t number) {
    return number;
}

int64_t digest(const packet& each) {
    return each.number;
}

int64_t digest(std::string_view text) {
    return text.back();
}

// Fills a new queue with `size` keys that are at most `disorder` out of place, with a pop now and
// then, and drops it.
template <class Queue>
lap nearly_rising(int size, std::uint64_t seed) {
    constexpr int pushes_per_pop = 8;
    constexpr std::uint64_t disorder = 8;
    using element = typename Queue::value_type;
    random bits(seed);
    std::vector<element> elements;
    elements.reserve(calls);
    for (int i = 0; i < calls; ++i)
        elements.push_back(element_of<element>(i + static_cast<int64_t>(bits.below(disorder))));
    return timed(calls, [&](auto note) {
        for (auto first = elements.begin(); elements.end() - first >= size; first += size) {
            Queue queue;
            for (int i = 0; i < size; ++i) {
                queue.push(first[i]);
                if ((i + 1) % pushes_per_pop == 0) note(digest(queue.pop()));
            }
        }
    });
}

// Never holds more than `size` elements, so that they can exactly fill the queue's own buffer.
template <class Queue>
lap pass_through(int size, std::uint64_t /*seed*/) {
    Queue queue;
    for (int i = 0; i < size; ++i) queue.push({i, 0});
    return timed(calls, [&](auto note) {
        for (int i = 0; i < calls; ++i) {
            note(digest(queue.pop()));
            queue.push({size + i, 0});
        }
    });
}

struct cursor {
    std::string_view text;
    std::size_t run;
    std::size_t line;
};

// Each text goes to a random one of `size` runs.
template <class Queue>
lap merge_texts(int size, std::uint64_t seed) {
    std::vector<std::vector<std::string>> runs(static_cast<std::size_t>(size));
    random bits(seed);
    for (int i = 0; i < calls; ++i) runs[bits.below(runs.size())].push_back(text_of(i));
    return timed(calls, [&](auto note) {
        Queue queue;
        const auto offer = [&](std::size_t run, std::size_t line) {
            if (line < runs[run].size()) queue.push({runs[run][line], run, line});
        };
        for (std::size_t run = 0; run < runs.size(); ++run) offer(run, 0);
        while (!queue.empty()) {
            const cursor first = queue.pop();
            note(digest(first.text));
            offer(first.run, first.line + 1);
        }
    });
}

}  // namespace
}  // namespace bench::patterns

void bench::add_ordered_input(plan& all) {
    using namespace patterns;
    using by_number = sqh::smallest_first<&packet::number>;
    using by_text = sqh::smallest_first<&cursor::text>;
    add(all, "Nearly rising numbers", names::standard, nearly_rising<standard<int64_t>>,
        nearly_rising<ours<int64_t>>, {32, 128, 1024});
    add(all, "Nearly rising 16-byte structs", names::standard,
        nearly_rising<standard<packet, by_number>>, nearly_rising<ours<packet, by_number>>,
        {32, 128, 1024});
    add(all, "Nearly rising strings", names::standard, nearly_rising<standard<std::string>>,
        nearly_rising<ours<std::string>>, {32, 128, 1024});
    add(all, "First in, first out, 16 bytes", names::standard,
        pass_through<standard<packet, by_number>>, pass_through<ours<packet, by_number>>, {8, 32});
    add(all, "Merge of runs of strings", names::standard, merge_texts<standard<cursor, by_text>>,
        merge_texts<ours<cursor, by_text>>, {8, 64, 200});
}

// Text keys against std::stable_sort, with the texts that a comparison by words gets wrong.

// libstdc++ 12's std::stable_sort calls a function that it has deprecated, and clang warns of that.
#ifdef __clang__
#pragma clang diagnostic ignored "-Wdeprecated-declarations"
#endif

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <iterator>
#include <memory_resource>
#include <random>
#include <simd_quickheap/parallel_queue.hpp>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>
#include <vector>

#include "support/property.hpp"
#include "support/traits.hpp"

using namespace support;
using sqh::largest_first;
using sqh::reversed;
using sqh::smallest_first;

namespace {

struct line {
    std::string_view text;
    int group;
    int id;
    bool operator==(const line&) const = default;
};

constexpr auto copy_of_text = [](const line& each) { return std::string(each.text); };
constexpr auto group_and_text = [](const line& each) { return std::tie(each.group, each.text); };

template <class T, class Compare>
constexpr bool is_known = sqh::simd_quickheap<T, Compare>::kernel == sqh::native_isa;

struct other_traits : std::char_traits<char> {};

static_assert(is_known<std::pmr::string, std::less<>>);
static_assert(is_known<std::pair<std::string, int>, std::greater<>>);
static_assert(is_known<std::tuple<double, std::string_view>, smallest_first<>>);
static_assert(!is_known<std::basic_string<char, other_traits>, smallest_first<>>);
static_assert(!is_known<std::pair<std::string, line*>, smallest_first<>>);
static_assert(smallest_first<&line::text, &line::id>()(line{"b", 0, 0}, line{"ab", 0, 1}));

// Each text ends where a page does, or starts where one does.
class guarded_lines {
public:
    // A text is a few parts, each the separator or one of a few bytes. So texts are prefixes of
    // each other, differ only in their zeros, and share prefixes of every length.
    guarded_lines(std::size_t count, std::string_view separator, guard side) : pages_(side) {
        std::mt19937_64 random(test_seed());
        constexpr std::array bytes{'\0', '\0', '\1', 'a', '\x7F', '\x80', '\xFF'};
        const std::size_t parts = 1 + random() % 14;
        for (int id = 0; all.size() != count; ++id) {
            std::string text;
            for (std::size_t part = random() % (parts + 1); part != 0; --part)
                (text += separator) += bytes.at(random() % (parts > 6 ? 3 : bytes.size()));
            text.resize(text.size() - random() % (std::min(text.size(), separator.size()) + 1));
            texts_.emplace_back(text.begin(), text.end(), ledger_allocator<char>(pages_));
            all.push_back(
                {{texts_.back().data(), text.size()}, static_cast<int>(random() % 3), id});
        }
    }

    std::vector<line> all;

private:
    ledger pages_;
    std::vector<std::vector<char, ledger_allocator<char>>> texts_;
};

template <class Compare>
void require_stable_order(std::vector<line> lines, auto precedes) {
    static_assert(is_known<line, Compare>);
    sqh::simd_quickheap<line, Compare, std::allocator<line>, usual> queue;
    sqh::top_k<line, Compare, std::allocator<line>, usual> best(lines.size() / 3);
    for (const line& each : lines) queue.push(each), best.push(each);
    std::stable_sort(lines.begin(), lines.end(), precedes);
    std::vector<line> popped;
    queue.pop_n(lines.size(), std::back_inserter(popped));
    REQUIRE((popped == lines));
    lines.resize(best.k());
    REQUIRE((best.take() == lines));
}

}  // namespace

TEST_CASE("texts pop as a stable sort by operator< has them, and none is read past its ends") {
    pretend(GENERATE(cpu_model::best, cpu_model::without_avx2));
    for (const std::string_view separator : {"", "/", "/folder", "https://example.org/items/"}) {
        for (const std::size_t count : {7U, 30U, 66U, 125U, 700U}) {
            INFO(count << " texts with the separator '" << separator << "'");
            const guarded_lines lines(count, separator,
                                      count % 2 == 0 ? guard::page_after : guard::page_before);
            require_stable_order<smallest_first<&line::text>>(
                lines.all, [](const line& a, const line& b) { return a.text < b.text; });
            require_stable_order<largest_first<copy_of_text, reversed<&line::group>>>(
                lines.all, [](const line& a, const line& b) {
                    return std::tie(b.text, a.group) < std::tie(a.text, b.group);
                });
            require_stable_order<largest_first<group_and_text>>(
                lines.all,
                [](const line& a, const line& b) { return group_and_text(b) < group_and_text(a); });
        }
    }
}

TEST_CASE("texts with a long common prefix are sorted by the network") {
    pretend(cpu_model::best);
    sqh::simd_quickheap<std::string, std::greater<>, std::allocator<std::string>, usual> queue;
    for (int i = 0; i < 100; ++i)
        queue.push(std::string(50, '/') + std::to_string(100 + i * 37 % 100));
    paths_taken = 0;
    for (int i = 0; i < 100; ++i) REQUIRE(queue.pop().ends_with(std::to_string(100 + i)));
    CHECK((queue.active_kernel() == sqh::isa::scalar || was_taken("settle_by_network")));
}

TEST_CASE("a NaN before a text pops last, and the text then decides") {
    using entry = std::pair<double, std::string>;
    sqh::simd_quickheap<entry, std::greater<>> queue;
    for (int i = 0; i < 300; ++i) queue.emplace(i % 3 == 0 ? NAN : 1.0F, std::to_string(899 - i));
    std::string popped, expected;
    for (const bool nans : {false, true}) {
        for (int i = 299; i >= 0; --i)
            expected += (i % 3 == 0) == nans ? std::to_string(899 - i) : "";
    }
    while (!queue.empty()) popped += queue.pop().second;
    CHECK(popped == expected);
}

TEST_CASE("the other classes take text keys too") {
    pretend(cpu_model::best);
    const guarded_lines lines(700, "/a", guard::page_after);
    sqh::priority_queue<std::string_view, std::vector<std::string_view>, std::greater<>> adapter;
    sqh::indexed_queue<std::string_view> by_id;
    sqh::addressable_queue<std::string_view, int> by_handle;
    sqh::parallel_queue<std::string_view> shared(1);
    for (const line& each : lines.all) {
        adapter.push(each.text), shared.push(each.text), by_handle.push(each.text, each.id);
        by_id.set(static_cast<std::uint64_t>(each.id), each.text);
    }
    std::vector<line> sorted = lines.all;
    std::ranges::stable_sort(sorted, {}, &line::text);
    std::vector<std::string_view> relaxed;
    relaxed.reserve(sorted.size());
    auto worker = shared.make_worker();
    for (const line& each : sorted) {
        REQUIRE((adapter.top() == each.text && by_handle.pop().value == each.id &&
                 std::cmp_equal(by_id.pop().id, each.id)));
        adapter.pop();
        relaxed.push_back(worker.try_pop().value_or("missing"));
    }
    std::ranges::sort(relaxed);
    CHECK(std::ranges::equal(relaxed, sorted, {}, {}, &line::text));
}

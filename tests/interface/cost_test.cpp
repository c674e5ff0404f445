// Counts of comparisons and moves, which are exact where times are not.
#include <algorithm>
#include <array>
#include <cstdint>
#include <random>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "adversary.hpp"
#include "support/catch.hpp"

namespace {

constexpr int log_n = 16;
constexpr int n = 1 << log_n;

struct counting_greater {
    bool operator()(std::int64_t a, std::int64_t b) const { return ++*calls, a > b; }
    std::uint64_t* calls;
};

struct counted {
    explicit counted(int number) : key(number) {}
    counted(counted&& other) noexcept : key(other.key) { ++moves; }
    counted& operator=(counted&& other) noexcept {
        key = other.key;
        ++moves;
        return *this;
    }
    bool operator<(const counted& other) const { return ++comparisons, key < other.key; }

    static inline int comparisons = 0;
    static inline int moves = 0;
    int key;
};

double per_log_n(std::uint64_t calls, int elements) {
    return static_cast<double>(calls) / elements / log_n;
}

// Stateless, so that it takes the paths for cheap comparators.
struct shared_adversary {
    static inline bench::adversary* current = nullptr;
    bool operator()(int a, int b) const { return current->later(a, b); }
};

struct own_adversary {
    bool operator()(int a, int b) const { return current->later(a, b); }
    bench::adversary* current = shared_adversary::current;
};

}  // namespace

TEST_CASE("a costly comparator is called at most 1.4 log2 n times for a push and a pop") {
    std::uint64_t calls = 0;
    std::mt19937_64 random(1);
    sqh::simd_quickheap<std::int64_t, counting_greater> queue(counting_greater{&calls});
    const auto step = [&] { return static_cast<std::int64_t>(random() >> 24U); };
    for (int i = 0; i < n; ++i) queue.push(step());
    for (int i = 0; i < n; ++i) queue.push(queue.pop() + step());
    calls = 0;
    for (int i = 0; i < 5 * n; ++i) queue.push(queue.pop() + step());
    CHECK(per_log_n(calls, 5 * n) <= 1.4);
}

TEST_CASE("sorted input takes a few comparisons an element") {
    for (const int direction : {-1, 0, 1}) {
        std::uint64_t calls = 0;
        sqh::simd_quickheap<std::int64_t, counting_greater> queue(counting_greater{&calls});
        for (std::int64_t i = 0; i < n; ++i) queue.push(direction * i);
        while (!queue.empty()) queue.pop();
        CHECK(calls < std::uint64_t{4} * n);
    }
}

TEST_CASE("first in, first out takes a few comparisons and moves an element, at any size") {
    for (const int size : {3, 9, 15, 30, 48, 100, 500}) {
        sqh::simd_quickheap<counted> queue;
        for (int i = 0; i < size; ++i) queue.emplace(i);
        counted::comparisons = counted::moves = 0;
        for (int i = size; i < size + 5000; ++i) {
            if (i % 2 == 0)
                queue.replace_top(counted(i));
            else
                queue.pop(), queue.emplace(i);
        }
        INFO(size << " elements");
        CHECK(counted::comparisons <= 5000 * 4);
        CHECK(counted::moves <= 5000 * 7);
    }
}

TEST_CASE("nearly rising keys take a few comparisons and moves, if moves are costly") {
    std::mt19937 random(1);
    sqh::simd_quickheap<counted> queue;
    counted::comparisons = counted::moves = 0;
    for (int i = 0; i < 150; ++i) {
        queue.emplace(i + static_cast<int>(random() % 8));
        if (i % 8 == 7) queue.pop();
    }
    CHECK(counted::comparisons <= 150 * 3);
    CHECK(counted::moves <= 150 * 4);
}

TEST_CASE("nearly rising keys that outgrow the front are not sorted again") {
    std::mt19937 random(1);
    for (const int size : {250, 300, 400, 600}) {
        sqh::simd_quickheap<counted> queue;
        counted::comparisons = 0;
        for (int i = 0; i < size; ++i) {
            queue.emplace(i + static_cast<int>(random() % 8));
            if (i % 8 == 7) queue.pop();
        }
        INFO(size << " elements");
        CHECK(counted::comparisons <= size * 33 / 10);
    }
}

TEST_CASE("an order by text counts as costly, also in a plain element") {
    struct cursor {
        std::string_view key;
        int run;
    };
    STATIC_REQUIRE_FALSE(
        (sqh::detail::cheap_to_compare<cursor, sqh::smallest_first<&cursor::key, &cursor::run>>));
}

TEST_CASE("building from a range and popping three takes under 3 comparisons an element") {
    static std::uint64_t calls = 0;
    const auto later = [](int a, int b) { return ++calls, a > b; };
    std::mt19937 random(1);
    for (const int size : {30, 100, 1000}) {
        calls = 0;
        std::vector<int> values(static_cast<std::size_t>(size));
        for (int round = 0; round < 100; ++round) {
            for (int& value : values) value = static_cast<int>(random());
            sqh::simd_quickheap<int, decltype(later)> queue(values.begin(), values.end());
            queue.pop(), queue.pop(), queue.pop();
        }
        CHECK(calls < values.size() * 100 * 3);
    }
}

TEST_CASE("what was spilled in order is popped without a comparison") {
    std::uint64_t calls = 0;
    sqh::simd_quickheap<std::int64_t, counting_greater> queue(counting_greater{&calls});
    for (std::int64_t i = 0; i < n; ++i) queue.push(-i);
    calls = 0;
    while (!queue.empty()) queue.pop();
    CHECK(calls == 0);
}

TEST_CASE("the layers stay few on nearly falling keys") {
    // With a cheap comparator, a push of a large element meets every pivot at once. So its
    // comparisons count the layers.
    static std::uint64_t calls = 0;
    struct large {
        std::array<int, 10> words;
    };
    const auto later = [](const large& a, const large& b) {
        return ++calls, a.words[0] > b.words[0];
    };
    sqh::simd_quickheap<large, decltype(later)> queue;
    // Each late one unsorts the lowest layer, so that the next spill starts another.
    for (int i = 0; i < n; ++i) queue.push({{i % 16 == 15 ? 40 - i : -i}});
    calls = 0;
    queue.push({{1000 - n}});
    CHECK(calls > 2);
    CHECK(calls <= 1 + 2 * log_n);
}

TEMPLATE_TEST_CASE("an adversary gets at most 3 log2 n comparisons an element", "",
                   shared_adversary, own_adversary) {
    for (const int pushes_between_pops : {n, 1000, 2}) {
        bench::adversary opponent(n);
        shared_adversary::current = &opponent;
        sqh::simd_quickheap<int, TestType> queue;
        std::vector<int> popped;
        for (int i = 0; i < n; ++i) {
            queue.push(i);
            if (i % pushes_between_pops == pushes_between_pops - 1) queue.pop();
        }
        while (!queue.empty()) popped.push_back(queue.pop());
        CHECK(per_log_n(opponent.comparisons(), n) <= 3);
        CHECK(std::is_sorted(popped.begin(), popped.end(),
                             [&](int a, int b) { return opponent.value(a) < opponent.value(b); }));
    }
}

TEST_CASE("the guaranteed pivot is near the median of any arrangement") {
    namespace detail = sqh::detail;
    using order = sqh::smallest_first<>;
    using kernel = detail::kernel_for<int, order, sqh::kernel_traits<sqh::isa::scalar>>;
    std::mt19937 random(1);
    for (const int size : {32, 63, 1000, 32'767, 32'768}) {
        for (int shape = 0; shape < 4; ++shape) {
            detail::block_pool<int, std::allocator<int>, kernel> pool{std::allocator<int>()};
            detail::block_list<int> bucket(pool.acquire());
            std::vector<int> values(static_cast<std::size_t>(size));
            for (int i = 0; i < size; ++i) {
                values[static_cast<std::size_t>(i)] = shape == 0   ? i
                                                      : shape == 1 ? -i
                                                                   : i % 32 * size + i;
            }
            if (shape == 3) std::shuffle(values.begin(), values.end(), random);
            for (int value : values) bucket.append(pool, value);
            order compare;
            const int pivot =
                *detail::guaranteed_pivot<int, order>::find(compare, bucket.head(), bucket.size());
            const auto below = std::count_if(values.begin(), values.end(),
                                             [&](int value) { return value < pivot; });
            CHECK(std::min<std::ptrdiff_t>(below, size - below) >= size / 6);
        }
    }
}

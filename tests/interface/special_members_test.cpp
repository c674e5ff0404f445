// What the type traits say of a queue is so, and an empty comparator or allocator is left alone.
#include <functional>
#include <memory>
#include <simd_quickheap/simd_quickheap.hpp>
#include <type_traits>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/drain.hpp"

namespace {

template <class T, class Compare>
using direct = sqh::simd_quickheap<T, Compare>;
template <class T, class Compare>
using adapter = sqh::priority_queue<T, std::vector<T>, Compare>;

struct traits {
    bool copy, copy_assign, move_assign, swap;
    bool operator==(const traits&) const = default;
};

template <class Queue>
constexpr traits traits_of{std::is_copy_constructible_v<Queue>, std::is_copy_assignable_v<Queue>,
                           std::is_move_assignable_v<Queue>, std::is_swappable_v<Queue>};

template <class T, class Compare>
constexpr bool both_have(traits expected) {
    return traits_of<direct<T, Compare>> == expected && traits_of<adapter<T, Compare>> == expected;
}

struct bound_order {
    bool operator()(int a, int b) const { return a + bias < b; }
    int& bias;
};

struct owning_order {
    bool operator()(int a, int b) const { return a + *bias < b; }
    std::unique_ptr<int> bias;
};

struct undefined_job;
using job = std::unique_ptr<int>;

static_assert(both_have<int, std::less<>>({true, true, true, true}));
static_assert(both_have<int, bound_order>({true, false, false, false}));
static_assert(both_have<int, owning_order>({false, false, true, true}));
static_assert(both_have<job, std::less<>>({false, false, true, true}));
static_assert(both_have<std::pair<int, job>, std::less<>>({false, false, true, true}));
static_assert(both_have<std::unique_ptr<undefined_job>, std::less<>>({false, false, true, true}));

int writes = 0;

// Counts each assignment, swaps' too.
struct watched {
    watched() = default;
    watched(const watched&) = default;
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
    watched& operator=(const watched& /*other*/) noexcept { return ++writes, *this; }
};

struct empty_order : watched {
    bool operator()(int a, int b) const { return a > b; }
};

template <class T>
struct empty_allocator : watched {
    using value_type = T;
    using propagate_on_container_copy_assignment = std::true_type;
    using propagate_on_container_move_assignment = std::true_type;
    using propagate_on_container_swap = std::true_type;
    empty_allocator() = default;
    template <class Other>
    explicit empty_allocator(const empty_allocator<Other>& /*other*/) {}
    T* allocate(std::size_t count) { return std::allocator<T>().allocate(count); }
    void deallocate(T* memory, std::size_t count) { std::allocator<T>().deallocate(memory, count); }
};

}  // namespace

TEST_CASE("a vector of queues of move-only jobs can grow, though a move of theirs may throw") {
    using order = std::function<bool(const job&, const job&)>;
    std::vector<adapter<job, order>> lanes;
    for (int i = 0; i < 9; ++i) {
        lanes.emplace_back([](const job& a, const job& b) { return *a > *b; });
        lanes.back().push(std::make_unique<int>(i));
    }
    CHECK(*lanes[3].top() == 3);
}

// Under the MSVC ABI they lie over the first inline element.
TEST_CASE("an empty comparator or allocator is never assigned or swapped") {
    sqh::simd_quickheap<int, empty_order, empty_allocator<int>> a{2, 1};
    decltype(a) b{3};
    swap(a, b);
    a = b;
    b = std::move(a);
    CHECK(writes == 0);
    CHECK(support::drain(b) == std::vector{1, 2});
}

// The lifetimes of handles, and of what the changing queues keep in their tables.
#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <simd_quickheap/addressable_queue.hpp>
#include <simd_quickheap/indexed_queue.hpp>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/faults.hpp"

#if __has_include(<memory_resource>)
#include <memory_resource>
#endif

namespace {

using by_handle = sqh::addressable_queue<int, std::unique_ptr<int>>;

// A value may hold handles of its own queue.
struct timer {
    sqh::addressable_queue<int, timer>::handle next;
};

// Cancels and postpones the next timer when it goes.
struct owning_timer;
using owning_timers = sqh::addressable_queue<int, std::shared_ptr<owning_timer>>;
struct owning_timer {
    owning_timer(owning_timers& owner, int& count) : queue(owner), alive(++count) {}
    owning_timer(const owning_timer&) = delete;
    owning_timer& operator=(const owning_timer&) = delete;
    ~owning_timer() {  // NOLINT(bugprone-exception-escape)
        alive -= queue.update(next, 0) || queue.erase(next) || queue.contains(next) ? 0 : 1;
    }

    owning_timers& queue;
    int& alive;
    owning_timers::handle next;
};

// Its move takes the number away before it may throw.
struct fragile {
    explicit fragile(int initial) : number(initial) {}
    fragile(const fragile& other) : number(other.number) { support::faults::point(); }
    // NOLINTNEXTLINE(performance-noexcept-move-constructor,bugprone-exception-escape)
    fragile(fragile&& other) : number(std::exchange(other.number, 0)) { support::faults::point(); }
    fragile& operator=(const fragile&) = default;
    ~fragile() = default;
    bool operator<(const fragile& other) const { return number < other.number; }

    int number;
};

// Has each fault point of the call throw in turn, and runs the check after each.
void fail_everywhere(const auto& call, const auto& check) {
    for (std::int64_t point = 0;; ++point) {
        support::faults::countdown = point;
        try {
            const support::armed_faults armed;
            call();
            break;
        } catch (const support::injected_fault&) {
            check();
        }
    }
    support::faults::countdown = -1;
}

}  // namespace

TEST_CASE(
    "values may cancel each other in clear, erase_if, assignment and the queue's destructor") {
    const std::vector<std::function<void(std::unique_ptr<owning_timers>&)>> teardowns{
        [](auto& queue) { queue->clear(); }, [](auto& queue) { *queue = owning_timers(); },
        [](auto& queue) {
            // Its elements take the same slots, and must not be taken for the old ones.
            owning_timers other;
            for (int i = 0; i < 40; ++i) other.push(i, nullptr);
            *queue = other;
            CHECK(queue->size() == 40);
        },
        [](auto& queue) { erase_if(*queue, [](int, auto&) { return true; }); },
        [](auto& queue) { queue.reset(); }};
    for (const auto& tear_down : teardowns) {
        for (const int size : {2, 40, 3000}) {
            int alive = 0;
            auto queue = std::make_unique<owning_timers>();
            owning_timers::handle previous;
            for (int i = 0; i < size; ++i) {
                const auto added =
                    queue->push(i * 7919 % size, std::make_shared<owning_timer>(*queue, alive));
                queue->value(i % 2 == 0 ? added : previous)->next = added;
                if (i % 2 != 0) queue->value(added)->next = previous;
                previous = added;
            }
            tear_down(queue);
            CHECK(alive == 0);
            if (queue) CHECK(queue->contains(queue->push(-1, nullptr)));
        }
    }
}

TEST_CASE("a value's destructor may push while the queue is cleared") {
    sqh::addressable_queue<int, std::shared_ptr<void>> queue;
    const auto follow_up = [&](void*) { queue.push(7, nullptr), queue.push(7, nullptr); };
    for (int i = 0; i < 10; ++i) queue.push(i, std::shared_ptr<void>(nullptr, follow_up));
    queue.clear();
    CHECK(queue.size() == 20);
    queue.push(1, std::shared_ptr<void>(nullptr, follow_up));
}

TEST_CASE("growing and shrinking a table lose no value or key whose move throws") {
    sqh::addressable_queue<int, fragile> by_value;
    sqh::indexed_queue<fragile> by_key;
    const auto all_whole = [&] {
        for (const auto each : by_value) REQUIRE(by_value.value(each).number == by_value.key(each));
        for (std::uint8_t id = 0; id < 5; ++id) REQUIRE(by_key.key(id).number == id + 1);
    };
    for (std::uint8_t id = 0; id < 5; ++id) by_key.set(id, fragile(id + 1));
    for (int i = 1; i < 40; ++i) {
        fail_everywhere([&] { by_value.emplace(i, i); }, all_whole);
    }
    fail_everywhere([&] { by_value.reserve(200), by_value.shrink_to_fit(); }, all_whole);
    // Room in the queue itself first, so that only the table's keys move.
    by_key.reserve(20);
    fail_everywhere([&] { by_key.reserve(21); }, [&] { REQUIRE(by_key.key(4).number == 5); });
    fail_everywhere([&] { by_value.try_pop(); }, [&] { REQUIRE(by_value.size() == 39); });

    // It claims to be copyable, but a copy would not compile.
    sqh::addressable_queue<int, std::deque<std::unique_ptr<int>>> parts;
    for (int i = 0; i < 20; ++i) parts.emplace(i, std::size_t{3});
    CHECK(parts.pop().value.size() == 3);
}

TEST_CASE("in erase_if, a value's destructor may cancel an element that stays") {
    for (const int size : {4, 3000}) {
        int alive = 0;
        owning_timers queue;
        for (int i = 0; i < size; i += 2) {
            const auto owner = queue.push(i, std::make_shared<owning_timer>(queue, alive));
            const auto owned = queue.push(i + 1, nullptr);
            queue.value(owner)->next = owned;
        }
        // Each destructor finds its partner queued, and moves it to the key 0.
        const std::size_t erased = erase_if(queue, [](int key, auto&) { return key % 2 == 0; });
        CHECK(erased == queue.size());
        while (!queue.empty()) REQUIRE(queue.pop().key == 0);
    }
}

TEST_CASE("a null handle, or one whose element has left, names nothing ever again") {
    by_handle queue;
    std::unordered_set<by_handle::handle> gone{by_handle::handle()};
    for (int round = 0; round < 400; ++round) {
        // NOLINTNEXTLINE(bugprone-use-after-move): a moved-from queue is usable
        const by_handle::handle named = queue.push(round, std::make_unique<int>(round));
        for (const by_handle::handle old : gone) {
            REQUIRE_FALSE((queue.contains(old) || queue.update(old, 0) || queue.erase(old)));
        }
        REQUIRE((queue.top() == named && *queue.value(named) == round));
        switch (round % 5) {
            case 0: queue.pop(); break;
            case 1: queue.erase(named); break;
            case 2: queue.clear(), queue.shrink_to_fit(); break;
            case 3: queue = by_handle(); break;
            default: static_cast<void>(by_handle(std::move(queue)));
        }
        REQUIRE(gone.insert(named).second);
    }
}

TEST_CASE("a handle follows its element, and names nothing in a queue that lacks it") {
    using queue_type = sqh::addressable_queue<int, int>;
    const auto knows = [](queue_type& queue, queue_type::handle named) {
        return queue.contains(named) || queue.update(named, 0) || queue.improve(named, -1) ||
               queue.erase(named);
    };
    queue_type first;
    queue_type second;
    // Past the end of a block of serial numbers.
    for (int round = 0; round < 70'000; ++round) {
        queue_type earlier_copy = first;
        const auto in_first = first.push(1, 1);
        const auto in_second = second.push(2, 2);
        const auto in_copy = earlier_copy.push(3, 3);
        bool is_right = !knows(second, in_first) && !knows(first, in_second) &&
                        !knows(earlier_copy, in_first) && !knows(first, in_copy);
        swap(first, second);
        is_right &= queue_type(second).value(in_first) == 1 && first.value(in_second) == 2;
        first = earlier_copy;
        is_right &= !knows(first, in_second) && first.erase(in_copy) && second.erase(in_first);
        if (!is_right) FAIL("round " << round);
    }
}

TEST_CASE("the hashes of handles do not depend on what other queues have done") {
    const auto hashes = [] {
        by_handle queue;
        std::vector<std::size_t> all;
        for (int i = 0; i < 100; ++i) {
            all.push_back(std::hash<by_handle::handle>()(queue.push(i, nullptr)));
            if (i % 3 == 0) queue.pop();
        }
        return all;
    };
    const std::vector<std::size_t> first = hashes();
    CHECK(hashes() == first);
    CHECK(std::unordered_set(first.begin(), first.end()).size() == first.size());
}

TEST_CASE("a value is destroyed when it leaves, and may then use the queue") {
    sqh::addressable_queue<int, std::shared_ptr<void>> queue;
    const auto follow_up = [&](void*) { queue.push(7, nullptr); };
    queue.push(1, nullptr);
    queue.erase(queue.push(2, std::shared_ptr<void>(nullptr, follow_up)));
    queue.push(0, std::shared_ptr<void>(nullptr, follow_up));
    queue.pop();
    CHECK(queue.size() == 3);
    CHECK(queue.pop().key == 1);
}

TEST_CASE("a value may be made from another in the same queue") {
    sqh::addressable_queue<int, std::string> queue;
    const auto first = queue.emplace(0, std::size_t{40}, 'x');
    for (int i = 0; i < 100; ++i) {
        REQUIRE(queue.value(queue.emplace(1, queue.value(first))).size() == 40);
    }
    sqh::addressable_queue<int, timer> timers;
    const auto last = timers.push(2, {});
    CHECK(timers.value(timers.push(1, {last})).next == last);
}

#if __has_include(<memory_resource>)
TEST_CASE("with std::pmr, keys and values take their memory from the queue's resource") {
    using text = std::pmr::string;
    using queue_type = sqh::addressable_queue<text, text, sqh::smallest_first<>,
                                              std::pmr::polymorphic_allocator<text>>;
    const auto all_use_own = [](const queue_type& queue) {
        return std::all_of(queue.begin(), queue.end(), [&](queue_type::handle each) {
            return queue.key(each).get_allocator() == queue.get_allocator() &&
                   queue.value(each).get_allocator() == queue.get_allocator();
        });
    };
    std::pmr::monotonic_buffer_resource own;
    std::pmr::monotonic_buffer_resource other;
    queue_type queue(&own);
    for (int i = 0; i < 200; ++i) {
        queue.update(queue.push(text(40, 'k'), text(40, 'v')),
                     text(50, static_cast<char>('a' + i % 26)));
    }
    CHECK(all_use_own(queue));
    CHECK(all_use_own(queue_type(queue, &other)));
    const queue_type moved(std::move(queue), &other);
    CHECK(all_use_own(moved));
}
#endif

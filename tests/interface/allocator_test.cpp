#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <type_traits>
#include <vector>

#include "support/catch.hpp"
#include "support/drain.hpp"
#include "support/ledger.hpp"

#if __has_include(<memory_resource>)
#include <memory_resource>
#endif

using support::ledger;
using support::ledger_allocator;

namespace {

template <class T>
struct propagating : ledger_allocator<T> {
    using ledger_allocator<T>::ledger_allocator;
    using propagate_on_container_copy_assignment = std::true_type;
    using propagate_on_container_move_assignment = std::true_type;
    using propagate_on_container_swap = std::true_type;
};

template <class Allocator>
using queue_with =
    sqh::simd_quickheap<typename Allocator::value_type, sqh::smallest_first<>, Allocator>;

template <class Allocator>
queue_with<Allocator> filled(ledger& book, int count) {
    queue_with<Allocator> queue{Allocator(book)};
    for (int i = count; i > 0; --i) queue.push(i);
    return queue;
}

}  // namespace

static_assert(!std::is_nothrow_move_assignable_v<queue_with<ledger_allocator<int>>>);
static_assert(std::is_nothrow_move_assignable_v<queue_with<propagating<int>>>);

TEST_CASE(
    "an empty queue, a move between equal allocators and a refill after clear allocate nothing") {
    ledger book;
    queue_with<ledger_allocator<int>> target{ledger_allocator<int>(book)};
    CHECK(book.calls() == 0);
    auto source = filled<ledger_allocator<int>>(book, 5000);
    const std::size_t calls = book.calls();
    auto between(std::move(source));
    target = std::move(between);
    CHECK(target.size() == 5000);
    target.clear();
    for (int i = 0; i < 4000; ++i) target.push(i);
    CHECK(book.calls() == calls);
}

TEST_CASE("a reserve moves with its queue, and holds again after a burst") {
    ledger book;
    queue_with<ledger_allocator<int>> source{ledger_allocator<int>(book)};
    source.reserve(380);
    auto queue = std::move(source);
    for (int i = 0; i < 520; ++i) queue.push(i);
    queue.clear();
    const std::size_t calls = book.calls();
    for (int i = 0; i < 380; ++i) queue.push(i % 16 == 15 ? 40 - i : -i);
    for (int i = 0; i < 5000; ++i) queue.push(queue.pop() + i * 37 % 520);
    CHECK(book.calls() == calls);
}

TEST_CASE("a queue that never held more than eight 8-byte elements takes at most 512 bytes") {
    const auto bytes_for = [](auto make) {
        ledger book;
        using allocator = ledger_allocator<decltype(make())>;
        queue_with<allocator> queue{allocator(book)};
        for (int i = 0; i < 100; ++i) {
            if (queue.size() == 8) queue.pop();
            queue.push(make());
        }
        return sizeof queue + book.peak_bytes();
    };
    CHECK(bytes_for([] { return 1.0; }) <= 512);
    CHECK(bytes_for([] { return std::make_unique<int>(); }) <= 512);
    // Pointers of one value are appended, wherever the heap would have put others.
    CHECK(bytes_for([] { return std::unique_ptr<int>(); }) <= 512);
}

namespace {

int live_numbers = 0;

// Negates each number that it makes.
template <class T>
struct negating : ledger_allocator<T> {
    using ledger_allocator<T>::ledger_allocator;
    void construct(int* at, int value) { ++live_numbers, *at = -value; }
    void destroy(int* /*at*/) { --live_numbers; }
};

}  // namespace

TEST_CASE("an allocator's construct makes each number of a range once") {
    ledger book;
    queue_with<negating<int>> queue{negating<int>(book)};
    std::vector<int> values(5000);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = static_cast<int>(i * 7919 % 5000);
    queue.push_range(values);
    for (int i = 4999; i >= 0; --i) REQUIRE(queue.pop() == -i);
    CHECK(live_numbers == 0);
}

TEST_CASE("an allocator that does not propagate stays with its queue") {
    ledger own;
    ledger other;
    auto target = filled<ledger_allocator<int>>(own, 10);
    auto source = filled<ledger_allocator<int>>(other, 1000);
    const std::size_t foreign_calls = other.calls();
    target = source;
    CHECK(target.size() == 1000);
    target = std::move(source);
    CHECK(target.get_allocator().book == &own);
    CHECK(own.bytes() >= 1000 * sizeof(int));
    CHECK(other.calls() == foreign_calls);
    CHECK(source.empty());  // NOLINT(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
}

TEST_CASE("an allocator that propagates follows copy assignment, move assignment and swap") {
    std::array<ledger, 4> books;
    auto target = filled<propagating<int>>(books[0], 1000);
    const auto copied = filled<propagating<int>>(books[1], 2000);
    target = copied;
    CHECK((target.get_allocator().book == &books[1] && books[0].bytes() == 0));
    target = filled<propagating<int>>(books[2], 3000);
    CHECK((target.get_allocator().book == &books[2] && target.size() == 3000));
    auto swapped = filled<propagating<int>>(books[3], 3);
    swap(target, swapped);
    CHECK((target.get_allocator().book == &books[3] && swapped.get_allocator().book == &books[2]));
    CHECK(support::drain(target) == std::vector{1, 2, 3});
}

#if __has_include(<memory_resource>)
TEST_CASE("with std::pmr, the queue and its elements take all memory from the resource") {
    using allocator = std::pmr::polymorphic_allocator<std::pmr::string>;
    std::pmr::unsynchronized_pool_resource resource(std::pmr::new_delete_resource());
    queue_with<allocator> queue(&resource);
    std::pmr::memory_resource* const usual =
        std::pmr::set_default_resource(std::pmr::null_memory_resource());
    for (int i = 0; i < 1000; ++i) {
        queue.emplace(std::size_t{40}, static_cast<char>('a' + i * 7 % 26));
    }
    queue.push(queue.top());
    const std::pmr::string first = queue.pop();
    std::pmr::set_default_resource(usual);

    CHECK(first.get_allocator().resource() == &resource);
    CHECK(first[0] == 'a');
    const auto copy = queue;
    CHECK(copy.get_allocator().resource() == usual);
    CHECK(copy.top().get_allocator().resource() == usual);
}

namespace {

struct plain_task {
    using allocator_type = std::pmr::polymorphic_allocator<>;
    explicit plain_task(int due, allocator_type from = {}) : key(due), arena(from.resource()) {}
    plain_task(const plain_task& other, allocator_type from) : plain_task(other.key, from) {}
    int key;
    std::pmr::memory_resource* arena;
};
static_assert(std::is_trivially_copyable_v<plain_task>);

}  // namespace

TEST_CASE("a trivially copyable element gets the queue's resource, however it enters") {
    using queue = sqh::simd_quickheap<plain_task, sqh::smallest_first<&plain_task::key>,
                                      std::pmr::polymorphic_allocator<plain_task>>;
    const auto all_use_own = [](const queue& tasks) {
        return std::all_of(tasks.begin(), tasks.end(), [&](const plain_task& each) {
            return each.arena == tasks.get_allocator().resource();
        });
    };
    std::pmr::monotonic_buffer_resource own;
    std::pmr::monotonic_buffer_resource other;
    for (const int count : {1, 500}) {
        queue tasks(&own);
        const std::vector<plain_task> range(100, plain_task(7));
        for (int i = 0; i < count; ++i) {
            tasks.emplace(i);
            tasks.push(range[0]);
            tasks.push(plain_task(-i));
            tasks.replace_top(plain_task(i));
        }
        if (count > 1) tasks.push_range(range);
        CHECK(all_use_own(tasks));
        CHECK(all_use_own(queue(tasks, &other)));
        const queue moved(std::move(tasks), &other);
        CHECK(all_use_own(moved));
    }
}

TEST_CASE("if a merge runs out of memory, each element is whole and in one of the two queues") {
    using queue = queue_with<std::pmr::polymorphic_allocator<std::pmr::string>>;
    std::array<std::byte, 30'000> buffer{};
    std::pmr::monotonic_buffer_resource resource(buffer.data(), buffer.size(),
                                                 std::pmr::null_memory_resource());
    queue target(&resource);
    queue source(&resource);
    for (int i = 0; i < 60; ++i) source.emplace(std::size_t{40}, static_cast<char>('0' + i));
    target.emplace("z");
    while (true) {
        try {
            static_cast<void>(resource.allocate(64));
        } catch (const std::bad_alloc&) {
            break;
        }
    }
    CHECK_THROWS_AS(target.merge(source), std::bad_alloc);
    CHECK(target.size() + source.size() == 61);
    CHECK(source.top().size() == 40);
}

TEST_CASE("if moving an element in from another resource fails, the queue is unchanged") {
    std::array<std::byte, 4096> buffer{};
    std::pmr::monotonic_buffer_resource resource(buffer.data(), buffer.size(),
                                                 std::pmr::null_memory_resource());
    queue_with<std::pmr::polymorphic_allocator<std::pmr::string>> queue(&resource);
    for (const char* text : {"a", "b", "c", "e"}) queue.emplace(text);
    CHECK_THROWS_AS(queue.push(std::pmr::string(5000, 'd')), std::bad_alloc);
    CHECK_THROWS_AS(queue.replace_top(std::pmr::string(5000, 'd')), std::bad_alloc);
    CHECK(support::drain(queue) == std::vector<std::pmr::string>{"a", "b", "c", "e"});
}
#endif

TEST_CASE("a small queue's copy takes one allocation, and a copy assignment with room takes none") {
    using queue = sqh::simd_quickheap<int, sqh::smallest_first<>, support::ledger_allocator<int>>;
    support::ledger book;
    queue original{queue::allocator_type(book)};
    for (int i = 0; i < 1000; ++i) original.push(i * 7919 % 1000);
    original.pop();
    const std::size_t calls = book.calls();
    queue copy = original;
    CHECK(book.calls() == calls + 1);
    copy.pop();
    copy = original;
    CHECK(book.calls() == calls + 1);
    for (int i = 1; i < 1000; ++i) REQUIRE(copy.pop() == i);
}

TEST_CASE("a queue of large elements keeps within 4 times their bytes, and its reserve within 8") {
    struct alignas(4096) page {
        int key;
        std::array<char, 4092> text;
    };
    using queue =
        sqh::simd_quickheap<page, sqh::smallest_first<&page::key>, support::ledger_allocator<page>>;
    for (const int size : {1, 2, 3, 6, 7, 33, 40, 97, 193, 385, 513}) {
        INFO(size << " elements");
        const std::size_t bytes = static_cast<std::size_t>(size) * sizeof(page);
        support::ledger used;
        queue pages{queue::allocator_type(used)};
        for (int i = 0; i < size; ++i) pages.push({i * 7919 % 1000, {}});
        for (int i = 0; i < 2 * size; ++i) pages.push({pages.pop().key + i * 7919 % 1000, {}});
        for (int i = 0; i < size; ++i) pages.replace_top({10'000 + i, {}});
        CHECK(used.peak_bytes() <= 4 * bytes + 2048);
        support::ledger reserved;
        queue{queue::allocator_type(reserved)}.reserve(static_cast<std::size_t>(size));
        CHECK(reserved.peak_bytes() <= 8 * bytes + 16384);
    }
}

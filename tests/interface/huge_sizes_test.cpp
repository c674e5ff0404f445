// No size that is computed from a caller's number may wrap around.
#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <memory_resource>
#include <new>
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>
#include <stdexcept>
#include <vector>

#include "support/catch.hpp"

namespace {

// Around each power of two from 2^28, and around each eighth of the range.
std::vector<std::size_t> huge_numbers() {
    std::vector<std::size_t> all;
    const auto add_around = [&](std::size_t n) { all.insert(all.end(), {n - 1, n, n + 500}); };
    for (std::size_t power = 1U << 28U; power != 0; power *= 2) add_around(power);
    for (std::size_t eighths = 1; eighths < 8; ++eighths) add_around(eighths * (SIZE_MAX / 8 + 1));
    all.push_back(SIZE_MAX);
    return all;
}

class small_resource : public std::pmr::memory_resource {
    void* do_allocate(std::size_t bytes, std::size_t alignment) override {
        if (bytes > 1U << 20U) throw std::bad_alloc();
        return std::pmr::new_delete_resource()->allocate(bytes, alignment);
    }
    void do_deallocate(void* memory, std::size_t bytes, std::size_t alignment) override {
        std::pmr::new_delete_resource()->deallocate(memory, bytes, alignment);
    }
    bool do_is_equal(const memory_resource& other) const noexcept override {
        return this == &other;
    }
};

// A size that has wrapped around would be granted.
bool is_refused(auto ask) {
    try {
        ask();
    } catch (const std::length_error&) {
        return true;
    } catch (const std::bad_alloc&) {
        return true;
    }
    return false;
}

}  // namespace

TEST_CASE("a top_k keeps all elements under any huge k") {
    for (const std::size_t k : huge_numbers()) {
        INFO("k " << k);
        sqh::top_k<int> best(k);
        for (int i = 0; i < 1000; ++i) best.push(i * 7919 % 1000);
        CHECK(best.worst() == 999);
        const std::vector<int> kept = best.take();
        CHECK((kept.size() == 1000 && std::ranges::is_sorted(kept)));
    }
}

TEST_CASE("a huge reserve, id or number of threads is refused, and nothing is lost") {
    using order = sqh::smallest_first<>;
    using ints = std::pmr::polymorphic_allocator<int>;
    small_resource memory;
    sqh::simd_quickheap<int, order, ints> queue({1}, &memory);
    sqh::indexed_queue<int, order, ints> by_id(&memory);
    sqh::addressable_queue<int, int, order, ints> by_handle(&memory);
    by_id.set(0, 1), by_handle.push(1, 1);
    for (const std::size_t count : huge_numbers()) {
        INFO(count);
        const std::array refusals{
            is_refused([&] { queue.reserve(count); }),
            is_refused([&] { by_id.reserve(count); }),
            is_refused([&] { by_id.set(count, 0); }),
            is_refused([&] { by_handle.reserve(count); }),
            is_refused([&] { decltype(by_id)(count, &memory); }),
            is_refused([&] { sqh::parallel_queue<int, order, ints>(count, &memory); })};
        CHECK(std::ranges::count(refusals, false) == 0);
    }
    CHECK(is_refused([&] { queue.reserve(queue.max_size()); }));
    CHECK((queue.pop() == 1 && by_id.pop().key == 1 && by_handle.pop().key == 1));
}

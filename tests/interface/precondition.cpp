// Breaks the precondition of the member named on the command line, and survives unless that aborts.
#undef NDEBUG
#include <csignal>
#include <cstdlib>
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string_view>

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
    static_cast<void>(std::signal(SIGABRT, [](int) { std::_Exit(0); }));
    const std::string_view member = argc > 1 ? argv[1] : "";
    sqh::simd_quickheap<int> queue;
    if (member == "simd_quickheap.top") static_cast<void>(queue.top());
    if (member == "simd_quickheap.pop") queue.pop();
    if (member == "simd_quickheap.replace_top") queue.replace_top(1);

    sqh::indexed_queue<int> by_id;
    by_id.set(0, 1);
    by_id.pop();
    if (member == "indexed_queue.top") static_cast<void>(by_id.top());
    if (member == "indexed_queue.top_key") static_cast<void>(by_id.top_key());
    if (member == "indexed_queue.pop") by_id.pop();
    if (member == "indexed_queue.key") static_cast<void>(by_id.key(0));

    sqh::addressable_queue<int, int> by_handle;
    const auto left = by_handle.push(1, 1);
    by_handle.pop();
    if (member == "addressable_queue.top") static_cast<void>(by_handle.top());
    if (member == "addressable_queue.top_key") static_cast<void>(by_handle.top_key());
    if (member == "addressable_queue.pop") by_handle.pop();
    by_handle.push(2, 2);
    if (member == "addressable_queue.key") static_cast<void>(by_handle.key(left));
    if (member == "addressable_queue.value") static_cast<void>(by_handle.value(left));

    by_id.set(0, 1), by_id.set(1, 2), by_handle.push(3, 3);
    if (member == "indexed_queue.iterator") {
        for (const auto each : by_id) by_id.erase(each.id);
    }
    if (member == "addressable_queue.iterator") {
        for (const auto each : by_handle) by_handle.update(each, 0);
    }

    sqh::top_k<int> none(0);
    none.push(1);
    if (member == "top_k.worst") static_cast<void>(none.worst());

    sqh::parallel_queue<int> shared(1);
    auto moved = shared.make_worker();
    const auto taker = std::move(moved);
    // NOLINTBEGIN(bugprone-use-after-move)
    if (member == "parallel_queue.push") moved.push(1);
    if (member == "parallel_queue.try_pop") moved.try_pop();
    if (member == "parallel_queue.next") moved.next();
    // NOLINTEND(bugprone-use-after-move)

    // The library's own preconditions, which only SIMD_QUICKHEAP_CHECKED turns on.
    const sqh::detail::raw_array<int, std::allocator<int>> room({});
    if (member == "inner") static_cast<void>(room[0]);

    static_cast<void>(std::puts("survived"));
    return 1;
}

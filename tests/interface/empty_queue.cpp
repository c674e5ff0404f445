// Calls the member named on the command line on an empty queue, and survives only if that aborts.
#undef NDEBUG
#include <csignal>
#include <cstdlib>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string_view>

int main(int argc, char** argv) {
    static_cast<void>(std::signal(SIGABRT, [](int) { std::_Exit(0); }));
    const std::string_view member = argc > 1 ? argv[1] : "";
    sqh::simd_quickheap<int> queue;
    if (member == "top") static_cast<void>(queue.top());
    if (member == "pop") queue.pop();
    if (member == "replace_top") queue.replace_top(1);
    static_cast<void>(std::puts("survived"));
    return 1;
}

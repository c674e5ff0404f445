// Queues of strings, beside std::priority_queue.
#include <functional>
#include <queue>
#include <simd_quickheap/priority_queue.hpp>
#include <string>
#include <vector>

#include "workloads.hpp"

namespace bench {
namespace {

// Fills and drains one queue after another. A key is the prefix, and then 4 to 12 random letters.
template <template <class...> class Queue, bool HasPrefix>
lap sort_texts(int log_size, std::uint64_t seed) {
    const std::size_t n = std::size_t{1} << log_size;
    random draws(seed);
    std::vector<std::string> keys(std::max<std::size_t>(n, 131'072),
                                  HasPrefix ? "https://www.example.org/catalogue/items/" : "");
    for (std::string& key : keys) {
        for (std::size_t left = 4 + draws.below(9); left != 0; --left)
            key += static_cast<char>('a' + draws.below(26));
    }
    std::uint64_t checksum = 0;
    const clock::time_point start = clock::now();
    for (std::size_t first = 0; first != keys.size(); first += n) {
        Queue<std::string, std::vector<std::string>, std::greater<>> queue;
        for (std::size_t i = 0; i != n; ++i) queue.push(std::move(keys[first + i]));
        for (; !queue.empty(); queue.pop())
            checksum = 3 * checksum + static_cast<unsigned char>(queue.top().back());
    }
    return {nanoseconds(clock::now() - start) / static_cast<double>(keys.size()), checksum};
}

}  // namespace

void add_text(plan& all) {
    add_everyday(all, "Words", sort_texts<std::priority_queue, false>,
                 sort_texts<sqh::priority_queue, false>);
    add_everyday(all, "Addresses under one site", sort_texts<std::priority_queue, true>,
                 sort_texts<sqh::priority_queue, true>);
}

}  // namespace bench

#pragma once

#include <vector>

namespace support {

// The whole pop sequence, of a copy.
template <class Queue>
auto drain(Queue queue) {
    std::vector<typename Queue::value_type> all;
    for (; !queue.empty(); queue.pop()) all.push_back(queue.top());
    return all;
}

}  // namespace support

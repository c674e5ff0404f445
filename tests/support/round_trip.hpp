// Sends a queue's contents to another queue and back.
#pragma once

#include <exception>
#include <utility>

#include "faults.hpp"
#include "ledger.hpp"
#include "subject.hpp"

namespace support {

template <class Queue>
Queue empty_with(const typename Queue::allocator_type& allocator) {
    if constexpr (requires(Queue& best) { best.k(); }) {
        return Queue(3, allocator);  // the k must travel with the elements
    } else {
        return Queue(allocator);
    }
}

// A move between unequal allocators allocates. If that fails, the source must be whole.
template <class Queue>
void move_elsewhere_and_back(Queue& queue) {
    ledger elsewhere;
    std::exception_ptr fault;
    try {
        auto other = empty_with<Queue>(typename Queue::allocator_type(elsewhere));
        const armed_faults armed;
        other = std::move(queue);
        try {
            queue = std::move(other);
        } catch (const injected_fault&) {
            queue = std::move(other);  // NOLINT(bugprone-use-after-move): it threw
            throw;
        }
    } catch (const injected_fault&) {
        fault = std::current_exception();
    }
    check(elsewhere.bytes() == 0, "a move to another allocator leaked");
    if (fault) std::rethrow_exception(fault);
}

template <class Queue>
void send_away_and_back(Queue& queue, transfer how) {
    if (how == transfer::move_elsewhere) return move_elsewhere_and_back(queue);
    auto other = empty_with<Queue>(queue.get_allocator());
    if (how == transfer::copy || how == transfer::copy_assign) {
        const armed_faults armed;
        other = how == transfer::copy ? Queue(queue) : std::move(other = queue);
    } else if (how == transfer::swap) {
        swap(other, queue);
    } else {
        other =
            how == transfer::move ? Queue(std::move(queue)) : std::move(other = std::move(queue));
    }
    queue = std::move(other);
}

}  // namespace support

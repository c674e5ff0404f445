// A relaxed priority queue for many threads. docs/threads.md lists what it promises.
//
// It has two parts, in detail/parallel/. multi_queue.hpp holds the elements, in shards and on the
// workers' desks, each under a lock of its own. waiting_room.hpp counts, under one mutex, the
// workers that are busy and those that sleep. A worker is busy before it touches a shard or a desk.
// A *scan* takes each of their locks in turn, under that mutex. A *round* lasts until the work next
// ends.
//
// Termination. A worker that finds nothing becomes idle only after a scan has seen everything
// empty. If it was the last busy one, no worker has pushed, popped or moved an element during the
// scan. Pushes without a worker only add elements, so all was empty when the scan began, and the
// worker ends the round. Sleepers compare the round's number, so they see that end even if new work
// has come since. The last busy worker makes the same check if it is destroyed.
//
// Wake-ups. A worker counts itself as a sleeper before its scan. Every push and pop ends by reading
// that count, even if it throws, and wakes one sleeper unless nothing is queued. Take a call that
// puts an element into a shard or onto a desk. If a scan takes that lock later, it sees the
// element. If the scan took it earlier, the call sees the count. A woken worker either scans again
// before it sleeps, or has ended a pop, which wakes the next sleeper. So while an element is queued
// and a worker sleeps, some thread is about to wake one.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include <cstddef>
#include <memory>
#include <optional>
#include <thread>
#include <type_traits>
#include <utility>

#include "detail/base/compiler.hpp"
#include "detail/base/failure.hpp"
#include "detail/interface/diagnostics.hpp"
#include "detail/parallel/multi_queue.hpp"
#include "detail/parallel/waiting_room.hpp"
#include "isa.hpp"
#include "order.hpp"

namespace sqh {
inline namespace SIMD_QUICKHEAP_TARGET {

/// Hands best-first work to many threads, and knows when all of it is done. Starts no thread: each
/// of yours makes a worker.
///
/// A pop gives one of the first elements, not always the very first. Each element pops exactly
/// once, and its push happens before its pop. A throw releases every lock, and loses no queued
/// element.
template <class T, class Compare = smallest_first<>, class Allocator = std::allocator<T>,
          class Traits = kernel_traits<>>
class parallel_queue {
    using arguments = detail::checked_arguments<T, Compare, Allocator, Traits>;
    using kernel_type = detail::kernel_for<T, Compare, typename arguments::traits>;
    static_assert(std::is_copy_constructible_v<Compare>,
                  "simd_quickheap: a parallel_queue copies Compare for each of its parts. Make it "
                  "copyable, or pass std::ref of one that is safe for threads.");
    // A stand-in, so that no second error buries that one.
    using order =
        std::conditional_t<std::is_copy_constructible_v<Compare>, Compare, detail::refused_order>;
    using contents_type =
        detail::multi_queue<T, order, typename arguments::allocator, typename arguments::traits>;

public:
    using value_type = T;
    using size_type = std::size_t;
    using value_compare = Compare;
    using allocator_type = typename arguments::allocator;

    /// What compares the keys: isa::scalar where only Compare knows the order.
    SIMD_QUICKHEAP_HIDDEN static constexpr isa kernel = kernel_type::instruction_set;

    /// What runs on this CPU: never isa::dispatch.
    static isa active_kernel() noexcept { return kernel_type::active(); }

    /// One thread at a time may use a worker, and it must not outlive its queue.
    ///
    /// It is busy when new, and after a push or a pop. It is idle once next() has found nothing.
    class worker {
    public:
        /// The other can then only be assigned to or destroyed.
        worker(worker&& other) noexcept
            : queue_(std::exchange(other.queue_, nullptr)),
              seat_(other.seat_),
              is_busy_(other.is_busy_) {}

        worker& operator=(worker&& other) noexcept {
            worker old(std::move(other));
            std::swap(queue_, old.queue_);
            std::swap(seat_, old.seat_);
            std::swap(is_busy_, old.is_busy_);
            return *this;
        }

        ~worker() {
            if (queue_ == nullptr) return;
            queue_->contents_.leave(seat_);
            become_idle();
        }

        SIMD_QUICKHEAP_PUBLIC_INLINE void push(T value) {
            detail::expect(queue_ != nullptr,
                           "parallel_queue: push() called on a worker that was moved from");
            become_busy();
            const auto afterwards = queue_->wake_at_exit();
            queue_->contents_.push(seat_, value);
        }

        /// Never waits for work. While other calls run, it may miss an element.
        SIMD_QUICKHEAP_PUBLIC_INLINE std::optional<T> try_pop() {
            detail::expect(queue_ != nullptr,
                           "parallel_queue: try_pop() called on a worker that was moved from");
            if (!is_busy_) return try_pop_while_idle();
            return pop_or([this] { return search(); });
        }

        /// Waits for an element. Gives nothing once none is queued and no worker is busy, or after
        /// stop().
        SIMD_QUICKHEAP_PUBLIC_INLINE std::optional<T> next() {
            detail::expect(queue_ != nullptr,
                           "parallel_queue: next() called on a worker that was moved from");
            if (!is_busy_ || queue_->stopped()) [[unlikely]] {
                return wait_for_next();
            }
            return pop_or([this] { return wait_for_next(); });
        }

    private:
        friend parallel_queue;

        // Sleeping and waking take some tens of microseconds, and so do this many yields.
        static constexpr unsigned yields_before_sleeping = 64;

        explicit worker(parallel_queue& queue)
            : queue_(std::addressof(queue)), seat_(queue.contents_.take_seat()) {
            become_busy();
        }

        SIMD_QUICKHEAP_INLINE void become_busy() {
            if (is_busy_) [[likely]] {
                return;
            }
            queue_->room_.become_busy();
            is_busy_ = true;
        }

        void become_idle() {
            if (std::exchange(is_busy_, false)) queue_->room_.become_idle(queue_->contents_);
        }

        SIMD_QUICKHEAP_INLINE std::optional<T> pop_or(auto otherwise) {
            const auto afterwards = queue_->wake_at_exit();
            return queue_->contents_.pop_or(seat_, otherwise);
        }

        std::optional<T> search() {
            const auto afterwards = queue_->wake_at_exit();
            return queue_->contents_.search(seat_);
        }

        // The worker must be busy while it searches, but stays so only if it has popped.
        SIMD_QUICKHEAP_NOINLINE std::optional<T> try_pop_while_idle() {
            if (!queue_->contents_.seems_occupied()) return std::nullopt;
            become_busy();
            bool has_popped = false;
            const detail::at_exit settle{[&] {
                if (!has_popped) become_idle();
            }};
            std::optional<T> found = search();
            has_popped = found.has_value();
            return found;
        }

        SIMD_QUICKHEAP_NOINLINE std::optional<T> wait_for_next() {
            auto& room = queue_->room_;
            become_busy();
            do {
                for (unsigned yields = 0; !room.is_stopped(); ++yields) {
                    if (std::optional<T> found = search()) return found;
                    if (yields == yields_before_sleeping || !room.has_several_busy()) break;
                    std::this_thread::yield();
                }
            } while (room.wait(queue_->contents_));
            is_busy_ = false;
            return std::nullopt;
        }

        parallel_queue* queue_;
        typename contents_type::seat seat_;
        bool is_busy_ = false;
    };

    /// `threads` should be about the number of workers, but any number may exist. 0 counts as 1.
    explicit parallel_queue(size_type threads, Compare compare = Compare(),
                            const allocator_type& allocator = allocator_type())
        : contents_(threads, compare, allocator) {}

    parallel_queue(size_type threads, const allocator_type& allocator)
        : parallel_queue(threads, Compare(), allocator) {}

    parallel_queue(const parallel_queue&) = delete;
    parallel_queue& operator=(const parallel_queue&) = delete;
    ~parallel_queue() { detail::check_arguments<T, Compare, Allocator>(); }

    // Any thread may call these four at any time.

    [[nodiscard]] worker make_worker() { return worker(*this); }

    /// Slower than a worker's push.
    void push(T value) {
        const auto afterwards = wake_at_exit();
        contents_.push(value);
    }

    /// Wakes all workers. From now on next() gives nothing, while try_pop() still drains the queue.
    void stop() { room_.set_stopped(true); }
    bool stopped() const noexcept { return room_.is_stopped(); }

    /// Also undoes stop(). No other call may run meanwhile. Keeps the memory and the workers.
    void clear() {
        contents_.clear();
        room_.set_stopped(false);
    }

private:
    friend detail::inspector;

    // Every push and pop ends with this, also if it throws: see "Wake-ups" above.
    SIMD_QUICKHEAP_INLINE auto wake_at_exit() noexcept {
        return detail::at_exit([this]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            if (room_.has_sleepers()) [[unlikely]] {
                room_.wake_one(contents_);
            }
        });
    }

    contents_type contents_;
    detail::waiting_room<typename arguments::traits> room_;
};

}  // namespace SIMD_QUICKHEAP_TARGET
}  // namespace sqh

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)

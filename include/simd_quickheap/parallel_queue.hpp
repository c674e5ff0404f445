// A relaxed priority queue for many threads. docs/threads.md lists what it promises.
//
// It has two parts, in detail/parallel/. multi_queue.hpp holds the elements, in shards and in the
// workers' buffers, each under a lock of its own. waiting_room.hpp counts, under one mutex, the
// workers that are busy, those of them that search for work, and those that sleep. A worker is busy
// before it touches an element. A *check* takes the lock of each shard and buffer in turn, under
// that mutex. A *round* lasts until the work next ends.
//
// Termination. The last busy worker becomes idle only after a check. If the check has found
// nothing, no worker has pushed, popped or moved an element during it. Pushes without a worker only
// add elements, so all was empty when the check began, and the worker ends the round. Sleepers
// compare the round's number, so they see that end even if new work has come since.
//
// Wake-ups. A flag says that workers sleep while none searches or has been woken to. The last
// searcher to stop, for whatever reason, sets the flag and then checks. Every push and pop ends by
// reading the flag, even if it throws, and wakes one sleeper unless nothing is queued. Take a call
// that puts an element into a shard or a buffer. If the check takes that lock later, it sees the
// element, and its worker searches on or wakes another. If the check took the lock earlier, the
// call sees the flag, unless a new searcher has cleared it. So while an element is queued and a
// worker sleeps, some worker searches or is about to be woken.
#pragma once

#pragma pack(push)
#pragma pack()
#include "detail/base/prologue.hpp"
#ifdef SIMD_QUICKHEAP_CXX20

#include <mutex>

#include "detail/interface/diagnostics.hpp"
#include "detail/parallel/multi_queue.hpp"
#include "detail/parallel/waiting_room.hpp"
#include "order.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET {

/// Hands best-first work to many threads, and knows when all of it is done. Starts no thread: each
/// of yours calls work(), or makes a worker.
///
/// A pop gives one of the first elements, not always the very first. Each element pops exactly
/// once, and its push happens before its pop. A throw releases every lock, and loses no queued
/// element.
template <class T, class Compare = smallest_first<>, class Allocator = std::allocator<T>,
          class Traits = kernel_traits<>>
class parallel_queue {
    using arguments = detail::checked_arguments<T, Compare, Allocator, Traits>;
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
    SIMD_QUICKHEAP_HIDDEN static constexpr isa kernel =
        contents_type::shard_type::kernel_type::instruction_set;

    /// What runs on this CPU: never isa::dispatch.
    static isa active_kernel() noexcept { return contents_type::shard_type::kernel_type::active(); }

    /// One thread at a time may use a worker, and it must not outlive its queue.
    ///
    /// It is busy when new, and after a push or a pop. It is idle once next() has found nothing.
    class worker {
    public:
        /// The other can then only be assigned to or destroyed.
        worker(worker&& other) noexcept
            : queue_(detail::exchange(other.queue_, nullptr)),
              handle_(other.handle_),
              activity_(other.activity_) {}

        worker& operator=(worker&& other) noexcept {
            worker old(std::move(other));
            std::swap(queue_, old.queue_);
            std::swap(handle_, old.handle_);
            std::swap(activity_, old.activity_);
            return *this;
        }

        ~worker() {
            if (queue_ == nullptr) return;
            queue_->contents_.release_handle(handle_);
            become_idle();
        }

        SIMD_QUICKHEAP_PUBLIC_INLINE void push(T value) {
            detail::expect(queue_ != nullptr,
                           "parallel_queue: push() called on a worker that was moved from");
            become_busy();
            const auto afterwards = queue_->end_call_at_exit(activity_);
            queue_->contents_.push(handle_, value);
        }

        /// Never waits for work. While other calls run, it may miss an element.
        SIMD_QUICKHEAP_PUBLIC_INLINE std::optional<T> try_pop() {
            detail::expect(queue_ != nullptr,
                           "parallel_queue: try_pop() called on a worker that was moved from");
            if (is_idle()) return try_pop_while_idle();
            return pop([this] { return queue_->contents_.finds_element(); });
        }

        /// Waits for an element. Gives nothing once none is queued and no worker is busy, or after
        /// stop().
        SIMD_QUICKHEAP_PUBLIC_INLINE std::optional<T> next() {
            detail::expect(queue_ != nullptr,
                           "parallel_queue: next() called on a worker that was moved from");
            if (queue_->stopped()) [[unlikely]] {
                become_idle();
                return std::nullopt;
            }
            become_busy();
            return pop([this] { return queue_->room_.wait_for_work(activity_); });
        }

    private:
        friend parallel_queue;

        explicit worker(parallel_queue& queue)
            : queue_(std::addressof(queue)), handle_(queue.contents_.acquire_handle()) {
            become_busy();
        }

        bool is_idle() const noexcept { return activity_ == detail::activity::idle; }

        SIMD_QUICKHEAP_INLINE void become_busy() {
            if (is_idle()) [[unlikely]] {
                queue_->room_.become_busy(activity_);
            }
        }

        void become_idle() {
            if (!is_idle()) queue_->room_.become_idle(activity_);
        }

        SIMD_QUICKHEAP_INLINE std::optional<T> pop(auto should_retry) {
            const auto afterwards = queue_->end_call_at_exit(activity_);
            return queue_->contents_.pop(handle_, should_retry);
        }

        // The worker must be busy while it looks, but stays so only if it has popped.
        SIMD_QUICKHEAP_NOINLINE std::optional<T> try_pop_while_idle() {
            if (!queue_->contents_.seems_occupied()) return std::nullopt;
            become_busy();
            const auto should_retry = [this] {
                if (queue_->contents_.finds_element()) return true;
                become_idle();
                return false;
            };
            return detail::on_failure([&] { return pop(should_retry); }, [&] { become_idle(); });
        }

        parallel_queue* queue_;
        typename contents_type::handle handle_;
        detail::activity activity_ = detail::activity::idle;
    };

    /// `threads` should be about the number of workers, but any number may exist. 0 counts as 1.
    explicit parallel_queue(size_type threads, Compare compare = Compare(),
                            const allocator_type& allocator = allocator_type())
        : contents_(threads, compare, allocator),
          room_(contents_),
          pushes_(allocator, contents_.shard_count()) {}

    parallel_queue(size_type threads, const allocator_type& allocator)
        : parallel_queue(threads, Compare(), allocator) {}

    parallel_queue(const parallel_queue&) = delete;
    parallel_queue& operator=(const parallel_queue&) = delete;

    /// Waits for any push whose element has already popped.
    ~parallel_queue() {
        detail::check_arguments<T, Compare, Allocator>();
        for (push_mutex& each : pushes_) const std::lock_guard<std::mutex> hold(each.mutex);
    }

    // Any thread may call these six at any time.

    /// Calls task(element, worker) with each element that a new worker's next() gives. If the task
    /// throws, the queue is stopped, and the exception goes to this caller.
    template <class Task>
    void work(Task&& task) {
        if constexpr (std::is_invocable_v<Task&, T, worker&>) {
            worker mine(*this);
            while (std::optional<T> element = mine.next()) {
                detail::on_failure(
                    [&] { static_cast<void>(task(std::move(element.value()), mine)); },
                    [&] { stop(); });
            }
        } else {
            static_assert(
                std::is_invocable_v<Task&, T, worker&>,
                "simd_quickheap: work() calls task(T, worker&). Take the element by value "
                "or by const reference, and the worker by reference.");
        }
    }

    [[nodiscard]] worker make_worker() { return worker(*this); }

    /// Slower than a worker's push.
    void push(T value) {
        const std::lock_guard<std::mutex> hold(
            pushes_[detail::draw_for_thread(pushes_.size())].mutex);
        detail::activity none = detail::activity::idle;
        const auto afterwards = end_call_at_exit(none);
        contents_.push(value);
    }

    /// Exact while no other call runs, and otherwise near. Takes time in proportion to `threads`.
    size_type size() const noexcept { return contents_.size(); }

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

    // A push without a worker holds one of these until it has returned, for the destructor to wait
    // on. There are several, so that pushes seldom meet.
    struct alignas(detail::sharing_bytes) push_mutex {
        std::mutex mutex;
    };

    // Every push and pop ends with this, also if it throws: see "Wake-ups" above.
    SIMD_QUICKHEAP_INLINE auto end_call_at_exit(detail::activity& own) noexcept {
        return detail::at_exit([this, &own]()
                                   SIMD_QUICKHEAP_INLINE_LAMBDA { room_.end_call(own); });
    }

    contents_type contents_;
    detail::waiting_room<contents_type, typename arguments::traits> room_;
    detail::fixed_array<push_mutex, allocator_type> pushes_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET

#endif
#include "detail/base/epilogue.hpp"
#pragma pack(pop)

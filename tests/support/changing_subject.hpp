// Puts an indexed_queue or an addressable_queue behind the changing_subject interface.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "describe.hpp"
#include "invariants.hpp"
#include "round_trip.hpp"

namespace support {

// Outside the subjects, whose own erase_if would hide the queues'.
std::size_t erase_by_lookup(auto& queue, auto predicate) {
    return erase_if(queue, predicate);
}

// The members that both classes spell alike.
template <class Queue, first Direction>
class changing_base : public changing_subject {
public:
    using queue = Queue;
    using key_type = typename Queue::key_type;

    explicit changing_base(ledger& book) : queue_(typename Queue::allocator_type(book)) {}

    std::size_t size() const override { return queue_.size(); }

    void check_invariants() const override {
        sqh::detail::inspector::check_invariants(queue_, place_of<key_type, Direction>);
    }

    void clear() override { queue_.clear(); }

    void reserve(std::size_t count) override {
        const armed_faults armed;
        queue_.reserve(count);
    }

    void shrink_to_fit() override {
        const armed_faults armed;
        queue_.shrink_to_fit();
    }

    void round_trip(transfer how) override { send_away_and_back(queue_, how); }

protected:
    static key_type make_key(item from) { return element_traits<key_type>::make(from); }
    static std::int64_t read_key(const key_type& key) {
        return element_traits<key_type>::read(key).value;
    }

    item with_top_key(item found) const {
        check(read_key(queue_.top_key()) == found.value, "top_key is not the top's key");
        return found;
    }

    Queue queue_;  // NOLINT(readability-identifier-naming): private to these classes
};

template <class Key, class Compare, first Direction, class Traits>
class indexed_subject
    : public changing_base<sqh::indexed_queue<Key, Compare, ledger_allocator<Key>, Traits>,
                           Direction> {
    using base = typename indexed_subject::changing_base;

protected:
    using base::queue_;

public:
    using base::base;
    static constexpr bool tracks_objects = counts_its_objects<Key>;

    item top() const override {
        const auto next = queue_.upcoming();
        check(!next.empty() && next.front() == queue_.top().id,
              "upcoming does not start at the top");
        return base::with_top_key(read(queue_.top()));
    }

    std::optional<std::int64_t> key(std::uint32_t id) const override {
        return queue_.contains(id) ? std::optional(base::read_key(queue_.key(id))) : std::nullopt;
    }

    std::vector<item> contents() const override {
        std::vector<item> all;
        for (const auto& each : queue_) all.push_back(read(each));
        return all;
    }

    void set(item from) override {
        Key key = base::make_key(from);
        const armed_faults armed;
        queue_.set(from.id, std::move(key));
    }

    bool improve(item from) override {
        Key key = base::make_key(from);
        const armed_faults armed;
        return queue_.improve(from.id, std::move(key));
    }

    bool erase(std::uint32_t id) override {
        const armed_faults armed;
        return queue_.erase(id);
    }

    std::size_t erase_if(const std::function<bool(item)>& predicate) override {
        const armed_faults armed;
        return erase_by_lookup(queue_, [&](std::uint32_t id, const Key& key) {
            return predicate({base::read_key(key), id});
        });
    }

    std::optional<item> try_pop() override {
        const armed_faults armed;
        const auto top = queue_.try_pop();
        return top ? std::optional(read(*top)) : std::nullopt;
    }

private:
    static item read(const typename base::queue::entry& each) {
        return {base::read_key(each.key), each.id};
    }
};

// Each key points to a cell. A cell is poisoned before the call that replaces or erases its key, as
// by a user who changes an object and then tells the queue. Otherwise it is poisoned when it has
// left.
template <class Key, class Compare, first Direction, class Traits>
class poisoning_subject final : public indexed_subject<Key, Compare, Direction, Traits> {
    using base = typename poisoning_subject::indexed_subject;
    using base::queue_;

public:
    explicit poisoning_subject(ledger& book) : base(book) {}

    void set(item from) override {
        cell* const fresh = make_cell(from);
        while_poisoned(from.id, [&] { queue_.set(from.id, fresh); });
        cell_of_[from.id] = fresh;
    }

    bool improve(item from) override {
        cell* const fresh = make_cell(from);
        const armed_faults armed;
        if (!queue_.improve(from.id, fresh)) return false;
        poison(from.id);
        cell_of_[from.id] = fresh;
        return true;
    }

    bool erase(std::uint32_t id) override {
        bool erased = false;
        while_poisoned(id, [&] { erased = queue_.erase(id); });
        return erased;
    }

    std::size_t erase_if(const std::function<bool(item)>& predicate) override {
        return base::erase_if([&](item each) { return predicate(each) && poison(each.id); });
    }

    std::optional<item> try_pop() override {
        const std::optional<item> top = base::try_pop();
        if (top) poison(top->id);
        return top;
    }

    void clear() override {
        for (cell& each : cells_) each.is_poisoned = true;
        base::clear();
    }

private:
    cell* make_cell(item from) {
        return &cells_.emplace_back(cell{static_cast<std::int32_t>(from.value), false});
    }

    // Returns whether the id had a sound cell.
    bool poison(std::uint32_t id) {
        return cell_of_[id] != nullptr && !std::exchange(cell_of_[id]->is_poisoned, true);
    }

    // After a throw the old key is still queued, and so must be sound again.
    void while_poisoned(std::uint32_t id, auto call) {
        const bool was_sound = poison(id);
        try {
            const armed_faults armed;
            call();
        } catch (const injected_fault&) {
            if (was_sound) cell_of_[id]->is_poisoned = false;
            throw;
        }
    }

    std::deque<cell> cells_;
    std::map<std::uint32_t, cell*> cell_of_;
};

// The values are the ids. An id keeps its last handle after it has left, and so meets stale ones.
template <class Key, class Compare, first Direction, class Traits>
class addressable_subject final
    : public changing_base<sqh::addressable_queue<Key, tracked<int>, Compare,
                                                  ledger_allocator<tracked<int>>, Traits>,
                           Direction> {
    using base = typename addressable_subject::changing_base;
    using handle = typename base::queue::handle;
    using base::queue_;

public:
    using base::base;
    static constexpr bool tracks_objects = true;

    item top() const override { return base::with_top_key(read(queue_.top())); }

    std::optional<std::int64_t> key(std::uint32_t id) const override {
        if (!queue_.contains(handle_of(id))) return std::nullopt;
        const item found = read(handle_of(id));
        check(found.id == id, "a handle names another element");
        return found.value;
    }

    std::vector<item> contents() const override {
        std::vector<item> all;
        for (const handle each : queue_) all.push_back(read(each));
        return all;
    }

    void set(item from) override {
        Key key = base::make_key(from);
        const tracked<int> value(0, from.id);
        handle& named = handles_[from.id];
        const armed_faults armed;
        if (!queue_.update(named, key)) named = queue_.emplace(std::move(key), value);
    }

    bool improve(item from) override {
        const handle named = handle_of(from.id);
        const bool was_queued = queue_.contains(named);
        Key key = base::make_key(from);
        if (!was_queued) set(from);
        const armed_faults armed;
        const bool improved = queue_.improve(named, std::move(key));
        check(was_queued || !improved, "improve took a handle that has left");
        return improved || !was_queued;
    }

    bool erase(std::uint32_t id) override {
        const armed_faults armed;
        return queue_.erase(handle_of(id));
    }

    std::size_t erase_if(const std::function<bool(item)>& predicate) override {
        const armed_faults armed;
        return erase_by_lookup(queue_, [&](const Key& key, tracked<int>& value) {
            return predicate({base::read_key(key), value.checked().id});
        });
    }

    std::optional<item> try_pop() override {
        const armed_faults armed;
        const auto top = queue_.try_pop();
        return top ? std::optional(item{base::read_key(top->key), top->value.id}) : std::nullopt;
    }

private:
    handle handle_of(std::uint32_t id) const {
        const auto found = handles_.find(id);
        return found == handles_.end() ? handle() : found->second;
    }

    item read(handle named) const {
        return {base::read_key(queue_.key(named)), queue_.value(named).checked().id};
    }

    std::map<std::uint32_t, handle> handles_;
};

template <template <class, class, first, class> class Subject, class Key, class Compare,
          first Direction, class Traits>
void add_changing_subject(const std::string& name) {
    using concrete = Subject<Key, Compare, Direction, Traits>;
    for_each_cpu_model([&]<cpu_model Cpu>() {
        subject_type type = describe<typename concrete::queue, Key, Direction, Traits>(name, Cpu);
        type.tracked = concrete::tracks_objects;
        type.is_numeric = sqh::detail::numeric_order<Key, Compare>;
        type.make_changing = [](ledger& book) -> std::unique_ptr<changing_subject> {
            pretend(Cpu);
            return std::make_unique<concrete>(book);
        };
        changing_types().push_back(type);
    });
}

}  // namespace support

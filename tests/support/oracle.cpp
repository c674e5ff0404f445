#include "oracle.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <set>
#include <stdexcept>
#include <utility>

#include "changing_oracle.hpp"
#include "faults.hpp"
#include "top_k_oracle.hpp"

namespace support {
namespace {

class comparison {
public:
    comparison(const subject_type& type, ledger& book)
        : type_(type), book_(book), owner_(type.make(book)) {
        hand_to(type);
    }

    void hand_to(const subject_type& build) { queue_ = build.borrow(owner_->address()); }

    // Returns whether the call threw.
    bool step(const call& next) {
        const std::size_t allocations = book_.calls();
        const std::size_t old_size = expected_.size();
        bool threw = false;
        try {
            apply(next);
        } catch (const injected_fault&) {
            threw = true;
        }
        check(queue_->size() == expected_.size(), "wrong size");
        check(expected_.empty() || queue_->top() == first(), "wrong top");
        check(!type_.tracked || std::cmp_equal(live_elements(), expected_.size()),
              "wrong number of live objects");
        // A push that throws may have made room first.
        const bool pushes = next.what == verb::push || next.what == verb::push_range;
        const std::size_t most = old_size + (pushes                        ? next.values.size()
                                             : next.what == verb::push_top ? 1
                                                                           : 0);
        if (next.what <= verb::pop_n && most <= reserved_) {
            check(book_.calls() == allocations, "allocated within the reserve");
        }
        if (threw || next.what >= verb::erase_if) check_contents();
        // Takes linear time, so a long queue is checked less often.
        unchecked_calls_ += threw || next.what >= verb::push_range ? expected_.size() : 16;
        if (unchecked_calls_ >= expected_.size()) {
            queue_->check_invariants();
            check_upcoming();
            unchecked_calls_ = 0;
        }
        return threw;
    }

    void drain() {
        check_contents();
        while (!expected_.empty()) popped(queue_->pop());
    }

private:
    std::int64_t place(item each) const { return type_.place(each.value); }
    item first() const { return expected_.begin()->second; }
    item fresh(std::int64_t value) { return {value, ++last_id_}; }

    void pushed(item each) {
        expected_.emplace(place(each), item{each.value, type_.has_ids ? each.id : 0});
    }

    void popped(item each) {
        check(!expected_.empty() && each == first(), "wrong pop");
        expected_.erase(expected_.begin());
    }

    // Iteration gives ties in pop order, so a stable sort of it is the whole pop sequence.
    void check_contents() const {
        std::multimap<std::int64_t, item> found;
        const std::vector<item> all = queue_->contents();
        for (const item each : all) found.emplace(place(each), each);
        check(found == expected_, "wrong contents");
        check(all.empty() || all.front() == first(), "iteration does not start at the top");
    }

    void check_upcoming() const {
        const std::vector<item> next = queue_->upcoming();
        check(next.size() <= expected_.size() && next.empty() == expected_.empty() &&
                  std::equal(next.begin(), next.end(), expected_.begin(),
                             [](item each, const auto& known) { return each == known.second; }),
              "wrong upcoming elements");
    }

    void apply(const call& next) {
        const bool needs_top =
            next.what == verb::pop || next.what == verb::push_top || next.what == verb::replace_top;
        if (needs_top && expected_.empty()) return;
        const item element = fresh(next.values.empty() ? 0 : next.values.front());
        switch (next.what) {
            case verb::push: queue_->push(element), pushed(element); break;
            case verb::pop: popped(queue_->pop()); break;
            case verb::try_pop:
                if (const auto top = queue_->try_pop()) {
                    popped(*top);
                } else {
                    check(expected_.empty(), "try_pop gave nothing");
                }
                break;
            case verb::push_top: queue_->push_top(), pushed(first()); break;
            case verb::replace_top: popped(queue_->replace_top(element)), pushed(element); break;
            case verb::push_range: push_range(next.values, next.number == 1); break;
            case verb::pop_n: pop_n(next.number); break;
            case verb::erase_if: erase_if(next.number); break;
            case verb::clear: queue_->clear(), expected_.clear(); break;
            case verb::reserve:
                queue_->reserve(next.number), reserved_ = std::max(reserved_, next.number);
                break;
            case verb::shrink_to_fit:
                reserved_ = 0;
                queue_->shrink_to_fit();
                check(!expected_.empty() || book_.bytes() == 0, "an empty queue kept memory");
                break;
            case verb::round_trip:
                reserved_ = 0;
                queue_->round_trip(static_cast<transfer>(next.number % 6));
                break;
            default: check(false, "this queue has no such call");
        }
    }

    // The bulk calls keep the part done: `record` runs after them, whether they throw or not.
    static void also_after_a_fault(const auto& action, const auto& record) {
        try {
            action();
        } catch (const injected_fault&) {
            record();
            throw;
        }
        record();
    }

    void push_range(const std::vector<std::int64_t>& values, bool merges) {
        std::vector<item> items;
        items.reserve(values.size());
        for (const std::int64_t value : values) items.push_back(fresh(value));
        const std::size_t old_size = expected_.size();
        const std::vector<item> given = items;
        if (merges) {
            std::sort(items.begin(), items.end(), [&](item a, item b) {
                return std::pair(place(a), a.id) < std::pair(place(b), b.id);
            });
        }
        also_after_a_fault([&] { merges ? queue_->merge(given) : queue_->push_range(given); },
                           [&] {
                               for (std::size_t i = 0; i < queue_->size() - old_size; ++i) {
                                   pushed(items.at(i));
                               }
                           });
        check(expected_.size() == old_size + items.size(), "push_range stopped early");
    }

    void pop_n(std::size_t count) {
        const std::size_t wanted = std::min(count, expected_.size());
        std::vector<item> out;
        also_after_a_fault([&] { queue_->pop_n(count, out); },
                           [&] {
                               for (const item each : out) popped(each);
                           });
        check(out.size() == wanted, "pop_n gave the wrong count");
    }

    void erase_if(std::size_t number) {
        const std::size_t old_size = expected_.size();
        std::size_t asked = 0;
        std::size_t reported = 0;
        std::multiset<std::pair<std::int64_t, std::uint32_t>> accepted;
        const auto predicate = [&](item each) {
            faults::point();
            ++asked;
            // From all of them, over one in six, to five in six.
            const bool picked =
                (static_cast<std::uint64_t>(each.value) + each.id) % (number % 6 + 1) == 0;
            if (picked == (number > 6)) return false;
            accepted.emplace(each.value, each.id);
            return true;
        };
        also_after_a_fault([&] { reported = queue_->erase_if(predicate); },
                           [&] { forget(accepted); });
        check(asked == old_size, "erase_if did not ask once about each element");
        check(reported == old_size - expected_.size(), "erase_if returned the wrong count");
    }

    // Copies of one element, which push_top makes, cannot be told apart. Those still queued decide.
    void forget(std::multiset<std::pair<std::int64_t, std::uint32_t>>& accepted) {
        std::multimap<std::int64_t, item> left;
        for (const item each : queue_->contents()) left.emplace(place(each), each);
        auto kept = left.begin();
        for (auto at = expected_.begin(); at != expected_.end();) {
            if (kept != left.end() && *kept == *at) {
                ++kept, ++at;
                continue;
            }
            const auto verdict = accepted.find({at->second.value, at->second.id});
            check(verdict != accepted.end(), "erase_if lost or reordered an element");
            accepted.erase(verdict);
            at = expected_.erase(at);
        }
        check(accepted.empty(), "erase_if kept an accepted element");
    }

    const subject_type& type_;
    ledger& book_;
    std::unique_ptr<subject> owner_;
    std::unique_ptr<subject> queue_;
    std::multimap<std::int64_t, item> expected_;
    std::uint32_t last_id_ = 0;
    std::size_t reserved_ = 0;
    std::size_t unchecked_calls_ = 0;
};

// Returns how many calls threw.
template <class Comparison>
std::size_t play(const subject_type& type, ledger& book, const script& calls, conditions setting) {
    Comparison both(type, book);
    std::size_t thrown = 0;
    faults::countdown = setting.fault_at;
    for (std::size_t i = 0; i < calls.size(); ++i) {
        if constexpr (requires { both.hand_to(type); }) {
            if (setting.partner != nullptr && i != 0) {
                both.hand_to((i - 1) / setting.turn % 2 == 0 ? *setting.partner : type);
            }
        }
        if (setting.fault_at < 0) faults::countdown = calls[i].fault_at;
        thrown += both.step(calls[i]) ? 1U : 0U;
    }
    faults::countdown = -1;
    both.drain();
    return thrown;
}

}  // namespace

outcome run(const subject_type& type, const script& calls, conditions setting) {
    outcome result;
    ledger book(setting.guard_page, setting.litter);
    live_elements() = 0;
    try {
        result.faults =
            type.make_changing != nullptr ? play<changing_comparison>(type, book, calls, setting)
            : type.make_top_k != nullptr  ? play<top_k_comparison>(type, book, calls, setting)
                                          : play<comparison>(type, book, calls, setting);
        check(book.bytes() == 0 && live_elements() == 0, "leaked");
    } catch (const std::logic_error& error) {
        result.failure = error.what();
    }
    faults::countdown = -1;
    return result;
}

std::string explain_failure(const subject_type& type, script calls, conditions setting) {
    if (run(type, calls, setting).failure.empty()) return {};
    for (std::size_t chunk = calls.size() / 2, tries = 0; chunk != 0; chunk /= 2) {
        for (std::size_t at = 0; at + chunk <= calls.size() && tries < 5000; ++tries) {
            script shorter = calls;
            const auto first = shorter.begin() + static_cast<std::ptrdiff_t>(at);
            shorter.erase(first, first + static_cast<std::ptrdiff_t>(chunk));
            if (run(type, shorter, setting).failure.empty()) {
                at += chunk;
            } else {
                calls = std::move(shorter);
            }
        }
    }
    return run(type, calls, setting).failure + " with " + type.name + " on " + type.build +
           ", after: " + to_string(calls);
}

}  // namespace support

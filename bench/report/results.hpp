// The measured values, and the ways in which the report picks from them.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "suite/trial.hpp"

namespace bench {

struct result : cell {
    double value;
};

class results {
public:
    // Keeps the least value of each cell.
    void record(const cell& where, double value) {
        const auto known = std::find_if(
            all_.begin(), all_.end(), [&](const result& each) { return key(each) == key(where); });
        if (known == all_.end()) {
            all_.push_back({where, value});
        } else {
            known->value = std::min(known->value, value);
        }
    }

    const std::vector<result>& all() const { return all_; }

    std::optional<double> at(const cell& where) const {
        const auto found = std::find_if(
            all_.begin(), all_.end(), [&](const result& each) { return key(each) == key(where); });
        return found == all_.end() ? std::nullopt : std::optional(found->value);
    }

    // An empty subject or workload matches any.
    results select(const std::string& measure, const std::string& subject = {},
                   const std::string& workload = {}) const {
        results chosen;
        for (const result& each : all_) {
            if (each.measure == measure && (subject.empty() || each.subject == subject) &&
                (workload.empty() || each.workload == workload)) {
                chosen.all_.push_back(each);
            }
        }
        return chosen;
    }

    // In the order of their first appearance; sizes ascending.
    template <class Field>
    std::vector<Field> distinct(Field cell::* field) const {
        std::vector<Field> values;
        for (const result& each : all_) {
            if (std::find(values.begin(), values.end(), each.*field) == values.end()) {
                values.push_back(each.*field);
            }
        }
        if constexpr (std::is_same_v<Field, int>) std::sort(values.begin(), values.end());
        return values;
    }

private:
    static std::tuple<int, const std::string&, const std::string&, const std::string&,
                      const std::string&>
    key(const cell& where) {
        return {where.log_size, where.queue, where.workload, where.subject, where.measure};
    }

    std::vector<result> all_;
};

// The first of ours that was timed.
inline std::string widest_kernel(const results& measured) {
    for (const std::string& queue : measured.select("time").distinct(&cell::queue)) {
        if (queue.starts_with(names::ours)) return queue;
    }
    return {};
}

}  // namespace bench

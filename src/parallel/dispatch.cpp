#include "parallel/dispatch.hpp"

#include <utility>

#include "parallel/mailbox.hpp"

namespace structpca {
namespace {

/// How often a busy rank looks for finished rows and for reasons to stop.
constexpr Seconds busy_pause{0.02};

/// The longest that a worker's request lies unseen.
constexpr Seconds answering_pause{0.003};

StopCause local_cause(const Runner& runner, const StopRequest& stop) {
    return runner.failure() ? StopCause::failure : stop.cause();
}

class Master {
  public:
    Master(const World& world, Scheduler& scheduler, Runner& runner, StopRequest& stop)
        : world_(world),
          scheduler_(scheduler),
          runner_(runner),
          stop_(stop),
          dismissed_(world.size()),
          present_(world.size() - 1) {}

    DispatchEnd run(const std::function<void(const Tally&)>& report) {
        for (int worker = 1; worker < world_.size(); ++worker) {
            world_.roll_call().expect(worker);
        }
        Backoff backoff(answering_pause);
        while (present_ > 0 || working_) {
            world_.expect_progress();
            greet_if_due();
            halt(local_cause(runner_, stop_));
            const bool answered = answer_workers();
            feed_runner();
            end_.saved.add(working_ ? runner_.save_if_due() : runner_.save());
            report(end_.saved);
            if (answered) {
                backoff.restart();
            } else if (working_) {
                runner_.wait(present_ > 0 ? backoff.pause() : busy_pause);
            } else if (present_ > 0) {
                std::this_thread::sleep_for(backoff.pause());
            }
        }
        tell_workers(Message::Type::end);
        world_.wait_until([&] { return mailbox_.flushed(); });
        return end_;
    }

  private:
    void tell_workers(Message::Type type) {
        for (int worker = 1; worker < world_.size(); ++worker) {
            mailbox_.send(worker, {.type = type, .cause = end_.cause});
        }
    }

    void greet_if_due() {
        if (Clock::now() - greeted_ >= greeting_period) {
            greeted_ = Clock::now();
            tell_workers(Message::Type::greeting);
        }
    }

    /// Returns whether there was a message. It takes at most one per rank, so that a flood of them
    /// cannot hide a signal.
    bool answer_workers() {
        std::size_t answered = 0;
        for (; present_ > 0 && answered < dismissed_.size(); ++answered) {
            const std::optional<Mailbox::Delivery> delivery = mailbox_.receive();
            if (!delivery) {
                break;
            }
            answer(delivery->sender, delivery->message);
        }
        return answered > 0;
    }

    void answer(int worker, const Message& message) {
        world_.roll_call().expect(worker);
        end_.saved.add(message.saved);
        if (message.type == Message::Type::left) {
            world_.roll_call().excuse(worker);
            --present_;
        } else if (message.type == Message::Type::stop) {
            halt(message.cause);
        } else if (message.type == Message::Type::ready && !dismissed_[worker]) {
            if (const std::optional<Work> batch = scheduler_.next(worker)) {
                mailbox_.send(worker, {Message::Type::batch, *batch});
            } else {
                dismiss(worker);
            }
        }
    }

    void feed_runner() {
        if (working_ && runner_.idle()) {
            const std::optional<Work> batch = scheduler_.next(0);
            working_ = batch.has_value();
            if (batch) {
                runner_.start(*batch);
            }
        }
    }

    void dismiss(int worker) {
        if (!dismissed_[worker]) {
            dismissed_[worker] = true;
            mailbox_.send(worker, {.type = Message::Type::leave, .cause = end_.cause});
        }
    }

    void halt(StopCause cause) {
        if (cause == StopCause::none || end_.cause != StopCause::none) {
            return;
        }
        end_.cause = cause;
        stop_.request(cause);
        working_ = false;
        for (int worker = 1; worker < std::ssize(dismissed_); ++worker) {
            dismiss(worker);
        }
    }

    const World& world_;
    Scheduler& scheduler_;
    Runner& runner_;
    StopRequest& stop_;
    Mailbox mailbox_;
    Clock::time_point greeted_ = Clock::now();
    std::vector<bool> dismissed_;
    int present_;          ///< Workers that have not yet left.
    bool working_ = true;  ///< Whether rank 0 still does tasks of its own.
    DispatchEnd end_;
};

class Worker {
  public:
    Worker(const World& world, Runner& runner, StopRequest& stop)
        : world_(world), runner_(runner), stop_(stop) {}

    void run() {
        world_.roll_call().expect(0);
        while (state_ != State::ended) {
            world_.expect_progress();
            if (const std::optional<Mailbox::Delivery> delivery = mailbox_.receive()) {
                obey(delivery->message);
                continue;
            }
            if (state_ != State::left) {
                speak();
                saved_.add(runner_.save_if_due());
            }
            if (state_ == State::working) {
                runner_.wait(busy_pause);
            } else {
                std::this_thread::sleep_for(backoff_.pause());
            }
        }
        world_.wait_until([&] { return mailbox_.flushed(); });
    }

  private:
    /// A worker that has left still listens, to know that the master is alive.
    enum class State { working, asking, stopping, left, ended };

    void send(Message::Type type, StopCause cause = StopCause::none) {
        mailbox_.send(0, {type, {}, std::exchange(saved_, {}), cause});
        backoff_.restart();
    }

    void obey(const Message& message) {
        world_.roll_call().expect(0);
        stop_.request(message.cause);
        if (message.type == Message::Type::batch && state_ == State::asking) {
            runner_.start(message.work);
            state_ = State::working;
        } else if (message.type == Message::Type::greeting && state_ != State::left) {
            send(Message::Type::greeting);
        } else if (message.type == Message::Type::leave) {
            saved_.add(runner_.save());
            send(Message::Type::left);
            state_ = State::left;
        } else if (message.type == Message::Type::end) {
            state_ = State::ended;
        }
    }

    void speak() {
        const StopCause cause = local_cause(runner_, stop_);
        if (cause != StopCause::none && state_ != State::stopping) {
            saved_.add(runner_.save());
            send(Message::Type::stop, cause);
            state_ = State::stopping;
        } else if (state_ == State::working && runner_.idle()) {
            send(Message::Type::ready);
            state_ = State::asking;
        }
    }

    const World& world_;
    Runner& runner_;
    StopRequest& stop_;
    Mailbox mailbox_;
    State state_ = State::working;
    Tally saved_;  ///< Since the last message.
    Backoff backoff_{busy_pause};
};

}  // namespace

DispatchEnd lead_sweep(const World& world, Scheduler& scheduler, Runner& runner, StopRequest& stop,
                       const std::function<void(const Tally&)>& report) {
    return Master(world, scheduler, runner, stop).run(report);
}

void follow_sweep(const World& world, Runner& runner, StopRequest& stop) {
    Worker(world, runner, stop).run();
}

}  // namespace structpca

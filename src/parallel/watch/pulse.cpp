#include "parallel/watch/pulse.hpp"

#include "parallel/start_thread.hpp"

namespace structpca {

Pulse::Pulse(const World& world)
    : world_(world), present_(world.is_master() ? world.size() - 1 : 1) {
    for (int partner = 0; partner < present_; ++partner) {
        world_.roll_call().expect(world_.is_master() ? partner + 1 : 0);
    }
    thread_ = start_thread([this] {
        for (; !quit_; std::this_thread::sleep_for(Seconds(0.02))) {
            const std::unique_lock lock = take_over();
            beat();
        }
    });
}

Pulse::~Pulse() {
    quit_ = true;
    thread_.join();
    tell_partners(Message::Type::end);
    world_.wait_until([&] {
        listen();
        return present_ == 0 && mailbox_.flushed();
    });
}

void Pulse::beat() {
    listen();
    if (Clock::now() - greeted_ >= greeting_period) {
        greeted_ = Clock::now();
        tell_partners(Message::Type::greeting);
    }
}

void Pulse::tell_partners(Message::Type type) {
    if (!world_.is_master()) {
        mailbox_.send(0, {type});
        return;
    }
    for (int partner = 1; partner < world_.size(); ++partner) {
        mailbox_.send(partner, {type});
    }
}

void Pulse::listen() {
    world_.expect_progress();
    while (const std::optional<Mailbox::Delivery> delivery = mailbox_.receive()) {
        if (delivery->message.type == Message::Type::end) {
            world_.roll_call().excuse(delivery->sender);
            --present_;
        } else {
            world_.roll_call().expect(delivery->sender);
        }
    }
}

}  // namespace structpca

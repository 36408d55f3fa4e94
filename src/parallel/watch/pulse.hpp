#pragma once

#include <atomic>
#include <mutex>
#include <thread>

#include "parallel/mailbox.hpp"
#include "parallel/world.hpp"

namespace structpca {

/// Keeps the world's roll call while this rank computes: from a thread of its own, it exchanges
/// greetings between rank 0 and each other rank.
class Pulse {
  public:
    explicit Pulse(const World& world);
    Pulse(const Pulse&) = delete;
    Pulse& operator=(const Pulse&) = delete;

    /// Collective. It leaves no greeting unreceived.
    ~Pulse();

    /// Another thread may call MPI only while it holds this, and must then call `beat` often.
    std::unique_lock<std::mutex> take_over() { return std::unique_lock(mpi_); }
    void beat();

  private:
    void tell_partners(Message::Type type);
    void listen();

    const World& world_;
    Mailbox mailbox_;
    int present_;  ///< Partners that have not yet sent their last message.
    Clock::time_point greeted_ = Clock::now();
    std::mutex mpi_;
    std::atomic<bool> quit_ = false;
    std::thread thread_;
};

}  // namespace structpca

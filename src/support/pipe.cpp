#include "support/pipe.hpp"

#include <sys/ioctl.h>
#include <sys/stat.h>

#include <thread>

namespace structpca {

bool wait_until_read(int descriptor, Seconds patience) {
    struct stat file {};
    if (fstat(descriptor, &file) != 0 || !S_ISFIFO(file.st_mode)) {
        return true;
    }
    const auto deadline = Clock::now() + patience;
    for (int unread = 0; ioctl(descriptor, FIONREAD, &unread) == 0 && unread > 0;) {
        if (Clock::now() > deadline) {
            return false;
        }
        std::this_thread::sleep_for(Seconds(1e-3));
    }
    return true;
}

}  // namespace structpca

# shellcheck shell=bash disable=SC2034
# The Debian 12 packages that ./quickstart and .ci/run need, and how they install them.

program_packages=(
    g++ cmake ninja-build openmpi-bin libopenmpi-dev libhdf5-openmpi-dev libeigen3-dev
    libboost-program-options-dev libopenblas-openmp-dev liblapacke-dev
    libfmt-dev zlib1g-dev libhts-dev libzip-dev libexpat1-dev
    pybind11-dev python3-dev python3 python3-h5py python3-h5netcdf python3-matplotlib python3-pandas
    python3-xarray python3-scipy python3-sklearn
)
test_packages=(
    catch2 python3-pytest dataset-fashion-mnist plink1.9 iproute2 util-linux mount
    make git file dpkg-dev python3-build python3-pip python3-setuptools python3-wheel
    python3-anndata python3-openpyxl python3-xlsxwriter plink2
)
# Slurm is here because installing it starts system services, which a user's tests should not do.
ci_packages=(
    slurmctld slurmd slurm-client munge mpich libmpich-dev libhdf5-mpich-dev
    clang clang-format clang-tidy libomp-dev libclang-rt-dev shellcheck flake8 mypy
    mkdocs mkdocs-material python3-pymdownx
)

missing_packages() {
    local package
    for package in "$@"; do
        if ! dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null |
            grep -x installed >/dev/null; then
            echo "$package"
        fi
    done
}

# Fails without apt, or without root and sudo.
install_packages() {
    local missing as_root=()
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    command -v apt-get >/dev/null || return 1
    if ((EUID != 0)); then
        command -v sudo >/dev/null || return 1
        as_root=(sudo)
        [[ -t 0 ]] || as_root+=(--non-interactive)
    fi
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" true || return 1
    # One unreachable third-party source fails the update, though Debian's own lists are fresh.
    "${as_root[@]}" apt-get update -qq || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends --no-remove -o DPkg::Lock::Timeout=300 \
        "${missing[@]}"
}

// C++ filters for the workloads in docs/performance.md: what a user would write instead of ModelGen.
// Like every program in this folder, it takes a workload's name and, for a particle filter, a count of particles.
// It prints one line: the name, nanoseconds (best of several runs), and a value to check the work by.
#include <Eigen/Dense>
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <random>
#include <string>
#include <vector>

template <int R, int C> using Mat = Eigen::Matrix<double, R, C>;
using Column = std::vector<double>;
constexpr double Pi = 3.141592653589793, LogSqrt2Pi = 0.9189385332046727;

static double wrap(double a) { return a - 2 * Pi * std::nearbyint(a * (0.5 / Pi)); }

static std::string Wanted;

// Reads the command line, so that report times only the workload that it names. Returns the count of particles.
static int choose(int argc, char** argv) {
    Wanted = argc > 1 ? argv[1] : "";
    return argc > 2 ? std::stoi(argv[2]) : 16384;
}

template <class Run> void report(const std::string& name, double units, int runs, Run run) {
    if (!Wanted.empty() && name != Wanted) return;
    double best = 1e300, check = 0;
    for (int i = 0; i < runs; i++) {
        auto start = std::chrono::steady_clock::now();
        check = run();
        best = std::min(best, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
    }
    std::printf("%-22s %10.2f ns  check %.9g\n", name.c_str(), best / units, check);
}

// ---- Extended Kalman filters: fixed-size Eigen, analytic Jacobians, short covariance update ----

template <int N> struct Ekf {
    Mat<N, 1> x;
    Mat<N, N> P = Mat<N, N>::Identity();

    void predict(const Mat<N, 1>& next, const Mat<N, N>& F, const Mat<N, N>& Q) {
        x = next;
        P = F * P * F.transpose() + Q;
    }
    template <int M> void update(const Mat<M, 1>& innovation, const Mat<M, N>& H, const Mat<M, M>& R) {
        Mat<N, M> PHt = P * H.transpose();
        Mat<M, M> S = H * PHt + R;
        Mat<N, M> K = PHt * S.inverse();
        x += K * innovation;
        Mat<N, N> next = P - K * PHt.transpose();
        P = 0.5 * (next + next.transpose());
    }
};

constexpr int Steps = 10000;
volatile double TimeStep = 0.1;  // not a compile-time constant, as in a real tracker

static double wobble(int k, int channel) { return std::sin(12.9898 * k + 78.233 * channel); }

// A target on a circle of radius 50 about (100, 20), at 0.2 rad/s.
static Mat<4, 1> target(int k) {
    double a = 0.02 * k;
    return {100 + 50 * std::cos(a), 20 + 50 * std::sin(a), -10 * std::sin(a), 10 * std::cos(a)};
}

static void constantVelocity() {
    std::vector<Mat<2, 1>> z;
    for (int k = 1; k <= Steps; k++) z.push_back(target(k).head<2>() + 0.5 * Mat<2, 1>(wobble(k, 0), wobble(k, 1)));
    report("ekf-cv", Steps, 60, [&] {
        Ekf<4> f{target(0)};
        for (auto& reading : z) {
            double dt = TimeStep;
            Mat<4, 4> F = Mat<4, 4>::Identity();
            F(0, 2) = F(1, 3) = dt;
            Mat<4, 2> G = Mat<4, 2>::Zero();
            G(0, 0) = G(1, 1) = dt * dt / 2;
            G(2, 0) = G(3, 1) = dt;
            f.predict(F * f.x, F, 4.0 * G * G.transpose());
            f.update<2>(reading - f.x.head<2>(), Mat<2, 4>::Identity(), 0.25 * Mat<2, 2>::Identity());
        }
        return f.x(0);
    });
}

static void turningRadar() {
    std::vector<Mat<3, 1>> z;
    for (int k = 1; k <= Steps; k++) {
        auto t = target(k);
        double range = t.head<2>().norm();
        z.push_back({range + 0.3 * wobble(k, 0), std::atan2(t(1), t(0)) + 0.03 * wobble(k, 1),
                     t.head<2>().dot(t.tail<2>()) / range + 0.3 * wobble(k, 2)});
    }
    report("ekf-radar", Steps, 60, [&] {
        Ekf<5> f{{150, 20, 10, Pi / 2, 0.2}};
        for (auto& reading : z) {
            double dt = TimeStep, half = dt * dt / 2, v = f.x(2), c = std::cos(f.x(3)), s = std::sin(f.x(3));
            Mat<5, 5> F = Mat<5, 5>::Identity();
            F(0, 2) = c * dt, F(0, 3) = -v * s * dt, F(1, 2) = s * dt, F(1, 3) = v * c * dt, F(3, 4) = dt;
            Mat<5, 2> G = Mat<5, 2>::Zero();
            G(0, 0) = half * c, G(1, 0) = half * s, G(2, 0) = dt, G(3, 1) = 0.5 * half, G(4, 1) = 0.5 * dt;
            f.predict({f.x(0) + v * c * dt, f.x(1) + v * s * dt, v, wrap(f.x(3) + f.x(4) * dt), f.x(4)}, F, G * G.transpose());

            double px = f.x(0), py = f.x(1), r2 = px * px + py * py, r = std::sqrt(r2);
            c = std::cos(f.x(3)), s = std::sin(f.x(3));
            double along = (px * c + py * s) / r, across = (py * c - px * s) / r;
            Mat<3, 5> H = Mat<3, 5>::Zero();
            H(0, 0) = px / r, H(0, 1) = py / r, H(1, 0) = -py / r2, H(1, 1) = px / r2;
            H(2, 0) = v * py * across / r2, H(2, 1) = -v * px * across / r2, H(2, 2) = along, H(2, 3) = v * across;
            f.update<3>({reading(0) - r, wrap(reading(1) - std::atan2(py, px)), reading(2) - v * along}, H,
                        Mat<3, 1>(0.09, 0.0009, 0.09).asDiagonal());
        }
        return f.x(0);
    });
}

// Small-angle inertial error model: position, velocity, tilt, accelerometer bias, gyro bias.
static void inertial() {
    std::vector<Mat<3, 1>> force, z;
    for (int k = 1; k <= Steps; k++) {
        force.push_back({wobble(k, 3), wobble(k, 4), 9.81 + wobble(k, 5)});
        z.push_back({wobble(k, 0), wobble(k, 1), wobble(k, 2)});
    }
    report("ekf-inertial", Steps, 15, [&] {
        Ekf<15> f{Mat<15, 1>::Zero()};
        for (int k = 0; k < Steps; k++) {
            double dt = TimeStep;
            auto& a = force[k];
            Mat<3, 3> cross, step = dt * Mat<3, 3>::Identity();
            cross << 0, -a(2), a(1), a(2), 0, -a(0), -a(1), a(0), 0;
            Mat<15, 15> F = Mat<15, 15>::Identity(), Q = Mat<15, 15>::Zero();
            F.block<3, 3>(0, 3) = step, F.block<3, 3>(3, 6) = -dt * cross, F.block<3, 3>(3, 9) = -step, F.block<3, 3>(6, 12) = -step;
            for (int i = 0; i < 3; i++) Q(3 + i, 3 + i) = 1e-2 * dt, Q(6 + i, 6 + i) = 1e-4 * dt, Q(9 + i, 9 + i) = 1e-6 * dt, Q(12 + i, 12 + i) = 1e-8 * dt;
            f.predict(F * f.x, F, Q);
            f.update<3>(z[k] - f.x.head<3>(), Mat<3, 15>::Identity(), Mat<3, 3>::Identity());
        }
        return f.x(0);
    });
}

// ---- Bootstrap particle filters: one array a state field, systematic resampling at every step ----

// The standard library's generator, as most code uses it.
struct StandardNormals {
    static constexpr const char* name = "textbook";
    std::mt19937_64 engine{1};
    std::normal_distribution<double> normal;
    void fill(double* out, int n) { for (int i = 0; i < n; i++) out[i] = normal(engine); }
};

// Counter-based bits and Box-Muller, laid out so that the compiler vectorises every loop (libmvec).
struct VectorNormals {
    static constexpr const char* name = "tuned";
    uint64_t counter = 1;
    void fill(double* __restrict out, int n) {
        for (int i = 0; i < n; i++) {
            uint64_t b = (counter + i) * 0x9e3779b97f4a7c15;
            b = (b ^ (b >> 30)) * 0xbf58476d1ce4e5b9, b = (b ^ (b >> 27)) * 0x94d049bb133111eb;
            out[i] = (double(int64_t((b ^ (b >> 31)) >> 12)) + 0.5) * 0x1p-52;
        }
        counter += n;
        for (int i = 0, h = n / 2; i < h; i++) {
            double radius = std::sqrt(-2 * std::log(out[i])), angle = 2 * Pi * out[h + i];
            out[i] = radius * std::sin(angle), out[h + i] = radius * std::sin(angle + Pi / 2);
        }
    }
};

template <int Fields> struct Cloud {
    int n;
    Column field[Fields], spare, weight;
    std::vector<int> parent;
    std::mt19937_64 engine{2};
    double logLikelihood = 0, mean = 0;

    explicit Cloud(int count) : n(count), spare(n), weight(n), parent(n + 2) { for (auto& f : field) f.assign(n, 0); }

    // Takes log weights; updates the likelihood and the first field's mean; resamples.
    void reweigh() {
        double* __restrict w = weight.data();
        const double* __restrict x = field[0].data();
        double top = -1e300, sum = 0, moment = 0;
        for (int i = 0; i < n; i++) top = std::max(top, w[i]);
        for (int i = 0; i < n; i++) w[i] = std::exp(std::max(w[i] - top, -700.0)), sum += w[i], moment += w[i] * x[i];
        logLikelihood += top + std::log(sum / n), mean = moment / sum;

        // Branch-free: each particle marks its first offspring's slot, and a running maximum fills the rest.
        std::fill(parent.begin(), parent.end(), 0);
        double position = std::uniform_real_distribution<double>()(engine), scale = n / sum;
        for (int i = 0; i < n; i++) parent[int(position)] = i, position += w[i] * scale;
        for (int i = 0, last = 0; i < n; i++) parent[i] = last = std::max(last, parent[i]);
        for (auto& f : field) {
            for (int i = 0; i < n; i++) spare[i] = f[parent[i]];
            f.swap(spare);
        }
    }
};

constexpr int Block = 1024, ParticleSteps = 50;

template <class Normals> void growth(int n, int runs) {
    Column y;
    for (double k = 1, x = 0; k <= ParticleSteps; k++) {
        x = x / 2 + 25 * x / (1 + x * x) + 8 * std::cos(1.2 * k) + std::sqrt(10) * wobble(k, 0);
        y.push_back(x * x / 20 + wobble(k, 1));
    }
    Cloud<1> cloud(n);
    Normals normals;
    report(std::string("pf-growth-") + Normals::name, double(n) * ParticleSteps, runs, [&] {
        cloud.field[0].assign(n, 0), cloud.logLikelihood = 0;
        alignas(64) double noise[Block];
        for (int k = 1; k <= ParticleSteps; k++) {
            double drive = 8 * std::cos(1.2 * k), reading = y[k - 1];
            for (int at = 0; at < n; at += Block) {
                normals.fill(noise, Block);
                double* __restrict x = &cloud.field[0][at];
                double* __restrict w = &cloud.weight[at];
                for (int i = 0; i < Block; i++) {
                    x[i] = x[i] / 2 + 25 * x[i] / (1 + x[i] * x[i]) + drive + std::sqrt(10) * noise[i];
                    double miss = reading - x[i] * x[i] / 20;
                    w[i] = -0.5 * miss * miss - LogSqrt2Pi;
                }
            }
            cloud.reweigh();
        }
        return cloud.logLikelihood;
    });
}

template <class Normals> void robot(int n, int runs) {
    std::vector<Mat<2, 1>> z;
    for (double k = 1, x = 0, y = 0, heading = 0; k <= ParticleSteps; k++) {
        x += 0.1 * std::cos(heading), y += 0.1 * std::sin(heading), heading += 0.05;
        z.push_back({std::hypot(3 - x, 4 - y) + 0.1 * wobble(k, 0), wrap(std::atan2(4 - y, 3 - x) - heading + 0.05 * wobble(k, 1))});
    }
    Cloud<3> cloud(n);
    Normals normals;
    report(std::string("pf-robot-") + Normals::name, double(n) * ParticleSteps, runs, [&] {
        for (auto& f : cloud.field) f.assign(n, 0);
        cloud.logLikelihood = 0;
        alignas(64) double noise[2 * Block];
        for (auto& reading : z) {
            double dt = TimeStep, range = reading(0), bearing = reading(1), constant = -2 * LogSqrt2Pi - std::log(0.1 * 0.05);
            for (int at = 0; at < n; at += Block) {
                normals.fill(noise, 2 * Block);
                double* __restrict x = &cloud.field[0][at];
                double* __restrict y = &cloud.field[1][at];
                double* __restrict heading = &cloud.field[2][at];
                double* __restrict w = &cloud.weight[at];
#pragma omp simd
                for (int i = 0; i < Block; i++) {
                    double travel = (1 + 0.2 * noise[i]) * dt;
                    x[i] += travel * std::sin(heading[i] + Pi / 2), y[i] += travel * std::sin(heading[i]);
                    heading[i] = wrap(heading[i] + (0.5 + 0.2 * noise[Block + i]) * dt);
                    double dx = 3 - x[i], dy = 4 - y[i];
                    double r = (range - std::sqrt(dx * dx + dy * dy)) / 0.1, b = wrap(bearing - std::atan2(dy, dx) + heading[i]) / 0.05;
                    w[i] = constant - 0.5 * (r * r + b * b);
                }
            }
            cloud.reweigh();
        }
        return cloud.logLikelihood;
    });
}

int main(int argc, char** argv) {
    int particles = choose(argc, argv) / Block * Block, runs = std::max(2, (1 << 18) / particles);
    constantVelocity(), turningRadar(), inertial();
    growth<StandardNormals>(particles, runs), robot<StandardNormals>(particles, runs);
    growth<VectorNormals>(particles, runs), robot<VectorNormals>(particles, runs);
}

// Tuned particle filters for models from other fields, in the style of baseline.cpp's: every loop is vectorised, and
// each density is simplified by hand. It is a program of its own, so that it cannot change how g++ compiles those.
#define main static unusedMain
#include "baseline.cpp"
#undef main

// Parameters are run-time inputs, as they are in the C# models.
static double parameter(double value) {
    volatile double hidden = value;
    return hidden;
}

static void volatility(int n, int runs) {
    Column returns;
    for (int k = 1; k <= ParticleSteps; k++) returns.push_back(std::exp(0.5 * std::sin(0.2 * k)) * wobble(k, 0));
    Cloud<1> cloud(n);
    VectorNormals normals;
    report("pf-volatility-tuned", double(n) * ParticleSteps, runs, [&] {
        double level = parameter(-1), persistence = parameter(0.95), shock = parameter(0.3);
        cloud.field[0].assign(n, level), cloud.logLikelihood = 0;
        alignas(64) double noise[Block];
        for (double reading : returns) {
            double halfSquare = 0.5 * reading * reading;
            for (int at = 0; at < n; at += Block) {
                normals.fill(noise, Block);
                double* __restrict h = &cloud.field[0][at];
                double* __restrict w = &cloud.weight[at];
#pragma omp simd
                for (int i = 0; i < Block; i++) {
                    h[i] = level + persistence * (h[i] - level) + shock * noise[i];
                    w[i] = -LogSqrt2Pi - 0.5 * h[i] - halfSquare * std::exp(-h[i]);
                }
            }
            cloud.reweigh();
        }
        return cloud.logLikelihood;
    });
}

static void epidemic(int n, int runs) {
    Column cases;
    for (double k = 1, s = 99900, infected = 100; k <= ParticleSteps; k++) {
        double infections = s * (1 - std::exp(-std::exp(-0.7 + 0.1 * std::sin(0.2 * k)) * std::pow(infected, 0.97) / 1e5));
        s -= infections, infected = 0.8 * infected + infections;
        cases.push_back(std::nearbyint(0.1 * infected + std::sqrt(0.1 * infected) * wobble(k, 0)));
    }
    Cloud<3> cloud(n);
    VectorNormals normals;
    report("pf-epidemic-tuned", double(n) * ParticleSteps, runs, [&] {
        double population = parameter(1e5), mixing = parameter(0.97), recovery = parameter(0.2);
        double drift = parameter(0.05), reporting = parameter(0.1);
        cloud.field[0].assign(n, population - 100), cloud.field[1].assign(n, 100), cloud.field[2].assign(n, -0.7);
        cloud.logLikelihood = 0;
        alignas(64) double noise[Block];
        for (double count : cases) {
            double constant = count * std::log(reporting) - std::lgamma(count + 1);
            for (int at = 0; at < n; at += Block) {
                normals.fill(noise, Block);
                double* __restrict s = &cloud.field[0][at];
                double* __restrict infected = &cloud.field[1][at];
                double* __restrict logRate = &cloud.field[2][at];
                double* __restrict w = &cloud.weight[at];
#pragma omp simd
                for (int i = 0; i < Block; i++) {
                    logRate[i] += drift * noise[i];
                    double force = std::exp(logRate[i]) * std::pow(infected[i], mixing) / population;
                    double infections = s[i] * (1 - std::exp(-force));
                    s[i] -= infections, infected[i] = infected[i] * (1 - recovery) + infections;
                    w[i] = constant + count * std::log(infected[i]) - reporting * infected[i];
                }
            }
            cloud.reweigh();
        }
        return cloud.logLikelihood;
    });
}

static void beacons(int n, int runs) {
    std::vector<Mat<4, 1>> readings(ParticleSteps);
    for (int k = 1; k <= ParticleSteps; k++)
        for (int b = 0; b < 4; b++) {
            double dx = 10 + 5 * std::cos(0.1 * k) - 20 * (b % 2), dy = 10 + 5 * std::sin(0.1 * k) - 20 * (b / 2);
            readings[k - 1](b) = -40 - 11 * std::log10(dx * dx + dy * dy + 4) + 3 * wobble(k, b);
        }
    Cloud<4> cloud(n);
    VectorNormals normals;
    report("pf-beacons-tuned", double(n) * ParticleSteps, runs, [&] {
        double side = parameter(20), height = parameter(2), power = parameter(-40), pathLoss = parameter(2.2);
        double fading = parameter(3), tails = parameter(4), jostle = parameter(0.2);
        double start[] = {15, 10, 0, 0.5};
        for (int f = 0; f < 4; f++) cloud.field[f].assign(n, start[f]);
        cloud.logLikelihood = 0;
        double exponent = (tails + 1) / 2, spread = 1 / (fading * fading * tails), slope = 5 * pathLoss / std::log(10);
        double peak = std::lgamma(exponent) - std::lgamma(tails / 2) - 0.5 * std::log(Pi * tails) - std::log(fading);
        alignas(64) double noise[2 * Block];
        for (auto& reading : readings) {
            double a = reading(0) - power, b = reading(1) - power, c = reading(2) - power, d = reading(3) - power;
            auto factor = [&](double excess, double dx, double dy) {
                double miss = excess + slope * std::log(dx * dx + dy * dy + height * height);
                return 1 + miss * miss * spread;
            };
            for (int at = 0; at < n; at += Block) {
                normals.fill(noise, 2 * Block);
                double* __restrict x = &cloud.field[0][at];
                double* __restrict y = &cloud.field[1][at];
                double* __restrict vx = &cloud.field[2][at];
                double* __restrict vy = &cloud.field[3][at];
                double* __restrict w = &cloud.weight[at];
#pragma omp simd
                for (int i = 0; i < Block; i++) {
                    vx[i] = 0.9 * vx[i] + jostle * noise[i], vy[i] = 0.9 * vy[i] + jostle * noise[Block + i];
                    x[i] += vx[i], y[i] += vy[i];

                    // The four densities share one logarithm, and no root is taken.
                    double near = factor(a, x[i], y[i]) * factor(b, x[i] - side, y[i]);
                    double far = factor(c, x[i], y[i] - side) * factor(d, x[i] - side, y[i] - side);
                    w[i] = 4 * peak - exponent * std::log(near * far);
                }
            }
            cloud.reweigh();
        }
        return cloud.logLikelihood;
    });
}

int main(int argc, char** argv) {
    int particles = choose(argc, argv) / Block * Block, runs = std::max(2, (1 << 18) / particles);
    volatility(particles, runs), epidemic(particles, runs), beacons(particles, runs);
}

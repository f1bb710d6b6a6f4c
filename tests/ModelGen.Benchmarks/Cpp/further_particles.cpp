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

int main(int argc, char** argv) {
    int particles = choose(argc, argv) / Block * Block, runs = std::max(2, (1 << 18) / particles);
    volatility(particles, runs), epidemic(particles, runs);
}

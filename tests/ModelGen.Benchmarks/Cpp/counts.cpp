// The gallery's measles model as most would write it: a loop over the particles, with the standard library's draws.
#define main static unusedMain
#include "baseline.cpp"
#undef main

static void measles(int n, int runs) {
    Column reports;
    for (int week = 1; week <= 42; week++) {
        double peak = 55 * std::exp(-(week - 18) * (week - 18) / 40.0);
        reports.push_back(std::nearbyint(peak * (1 + 0.3 * wobble(week, 0))));
    }
    Cloud<3> cloud(n);
    std::mt19937_64 engine{1};
    report("pf-measles-textbook", double(n) * reports.size(), runs, [&] {
        const double population = 38000, contactRate = 3.788053, reported = 0.0578516, size = 10;
        const double contacts = contactRate / population / 7, recovers = 1 - std::exp(-2.0 / 7);
        cloud.field[0].assign(n, std::round(0.5884615 * population));
        cloud.field[1].assign(n, 1);
        cloud.logLikelihood = 0;
        for (double count : reports) {
            double constant = std::lgamma(count + size) - std::lgamma(size) - std::lgamma(count + 1);
            for (int i = 0; i < n; i++) {
                int susceptible = cloud.field[0][i], infected = cloud.field[1][i], cases = 0;
                for (int day = 0; day < 7; day++) {
                    double catches = 1 - std::exp(-contacts * infected);
                    int infections = std::binomial_distribution<int>(susceptible, catches)(engine);
                    int recoveries = std::binomial_distribution<int>(infected, recovers)(engine);
                    susceptible -= infections;
                    infected += infections - recoveries;
                    cases += recoveries;
                }
                cloud.field[0][i] = susceptible, cloud.field[1][i] = infected, cloud.field[2][i] = cases;

                double mean = reported * cases;
                double ofCount = count > 0 ? count * std::log(mean / (size + mean)) : 0;
                cloud.weight[i] = constant + size * std::log(size / (size + mean)) + ofCount;
            }
            cloud.reweigh();
        }
        return cloud.logLikelihood;
    });
}

int main(int argc, char** argv) { measles(choose(argc, argv) / Block * Block, 2); }

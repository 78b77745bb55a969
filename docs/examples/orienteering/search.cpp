// Ruin and recreate for orienteering: search INSTANCE SEED SECONDS REMOVED NOISE
#include <algorithm>
#include <cmath>
#include <ctime>
#include <fstream>
#include <iostream>
#include <random>
#include <vector>

struct Place {
    int x, y, profit;
};

struct Tour {
    std::vector<int> stops{0, 0};
    int profit = 0;
};

std::vector<Place> places;

int distance(int a, int b) {
    return std::lround(std::hypot(places[a].x - places[b].x, places[a].y - places[b].y));
}

int length_of(const Tour& tour) {
    int length = 0;
    for (size_t k = 1; k < tour.stops.size(); ++k) length += distance(tour.stops[k - 1], tour.stops[k]);
    return length;
}

// Inserts the place with the most profit for its detour, blurred by noise, until none fits.
void recreate(Tour& tour, int limit, double noise, std::mt19937& random) {
    std::uniform_real_distribution<double> blur(1 - noise, 1 + noise);
    for (auto& stops = tour.stops;;) {
        const int room = limit - length_of(tour);
        double best = 0;
        int chosen = 0, before = 0;
        for (int place = 1; place < int(places.size()); ++place) {
            if (std::count(stops.begin(), stops.end(), place)) continue;
            const double profit = places[place].profit * blur(random);
            for (int k = 1; k < int(stops.size()); ++k) {
                const int detour = distance(stops[k - 1], place) + distance(place, stops[k]) -
                                   distance(stops[k - 1], stops[k]);
                if (detour <= room && profit / (detour + 2) > best) {
                    best = profit / (detour + 2), chosen = place, before = k;
                }
            }
        }
        if (!chosen) return;
        stops.insert(stops.begin() + before, chosen);
        tour.profit += places[chosen].profit;
    }
}

int main(int, char** arguments) {
    std::ifstream file(arguments[1]);
    std::mt19937 random(std::stoul(arguments[2]));
    const double seconds = std::stod(arguments[3]), noise = std::stod(arguments[5]);
    const int removed = std::stoi(arguments[4]);
    int limit, best = 0;
    file >> limit;
    for (Place place; file >> place.x >> place.y >> place.profit;) places.push_back(place);

    Tour current;
    for (long iteration = 0; !iteration || std::clock() < seconds * CLOCKS_PER_SEC; ++iteration) {
        Tour tour = current;
        for (int k = 0; k < removed && tour.stops.size() > 2; ++k) {
            const auto stop = tour.stops.begin() + 1 + random() % (tour.stops.size() - 2);
            tour.profit -= places[*stop].profit;
            tour.stops.erase(stop);
        }
        recreate(tour, limit, noise, random);
        if (length_of(tour) > limit) continue;  // with rounded distances, a shortcut may be longer
        if (tour.profit >= 0.97 * best) current = tour;
        if (iteration % 50 == 0) std::cout << "current profit " << current.profit << "\n";
        if (tour.profit > best) {
            best = tour.profit;
            std::cout << "Route #1:";
            for (size_t k = 1; k + 1 < tour.stops.size(); ++k) std::cout << " " << tour.stops[k];
            std::cout << "\nCost " << best << std::endl;
        }
    }
}

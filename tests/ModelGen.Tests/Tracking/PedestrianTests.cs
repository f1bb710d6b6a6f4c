namespace ModelGen.Tests;

/// <summary>Tracking on three sequences of the MOT15 benchmark.</summary>
public class PedestrianTests
{
    // The first two are as published, and the third is from an independent implementation.
    private static readonly Dictionary<string, MotScore> SortScores = new()
    {
        ["TUD-Campus"] = new(15, 113, 6, 359),
        ["KITTI-17"] = new(38, 225, 9, 683),
        ["PETS09-S2L1"] = new(484, 1118, 103, 4476),
    };

    [RecordedDataFact]
    public void The_scorer_gives_the_known_score_of_a_known_result()
    {
        MotScore score = Footage.Read("TUD-Campus").Score(_ => [.. Footage.Sightings("TUD-Campus_scorer_check")]);
        Assert.Equal((13, 150, 7), (score.False, score.Missed, score.Switches));
        Near(52.6, score.Mota, 0.05);
    }

    [RecordedDataFact]
    public void Set_up_as_SORT_the_tracker_gives_SORTs_scores() =>
        Assert.All(SortScores, each => Assert.Equal(each.Value, Footage.Read(each.Key).Score(Sort.Follow)));

    [RecordedDataFact]
    public void The_gallerys_model_has_a_higher_mean_MOTA_and_fewer_switches_than_SORT_on_altered_copies_too()
    {
        Func<Footage, Footage>[] changes =
        [
            footage => footage,
            footage => footage.Scaled(3),
            footage => footage.Thinned(3),
            footage => footage.Reversed(),
            footage => footage.Panned(0.1),
            footage => footage.Shaken(0.05),
        ];
        Footage[] recorded = [.. SortScores.Keys.Select(Footage.Read)];
        foreach (Func<Footage, Footage> change in changes)
        {
            MotScore[] own = [.. recorded.Select(each => change(each).Score(PedestriansExample.Follow))];
            MotScore[] sort = [.. recorded.Select(each => change(each).Score(Sort.Follow))];
            Assert.True(own.Average(each => each.Mota) > sort.Average(each => each.Mota));
            Assert.True(own.Sum(each => each.Switches) < sort.Sum(each => each.Switches));
        }
    }

    [Fact]
    public void Each_simulated_person_gets_one_track()
    {
        List<Sighting> sightings = PedestriansExample.Follow(Detections.Simulate(seed: 1, people: 8));
        Assert.Equal(8, sightings.DistinctBy(each => each.Id).Count());
    }
}

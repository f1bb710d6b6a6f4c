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
        MotScore score = Score("TUD-Campus", Sightings(Table("TUD-Campus_scorer_check")));
        Assert.Equal((13, 150, 7), (score.False, score.Missed, score.Switches));
        Near(52.6, score.Mota, 0.05);
    }

    [RecordedDataFact]
    public void Set_up_as_SORT_the_tracker_gives_SORTs_scores() =>
        Assert.All(SortScores, each => Assert.Equal(each.Value, Score(each.Key, Sort.Follow(Detected(each.Key)))));

    [RecordedDataFact]
    public void The_gallerys_model_has_a_higher_MOTA_and_fewer_switches_than_SORT() => Assert.All(SortScores, sort =>
        {
            MotScore own = Score(sort.Key, PedestriansExample.Follow(Detected(sort.Key)));
            Assert.True(own.Mota > sort.Value.Mota && own.Switches < sort.Value.Switches, own.ToString());
        });

    [Fact]
    public void Each_simulated_person_gets_one_track()
    {
        List<Sighting> sightings = PedestriansExample.Follow(Detections.Simulate(seed: 1, people: 8));
        Assert.Equal(8, sightings.DistinctBy(each => each.Id).Count());
    }

    private static CsvTable Table(string name) =>
        CsvTable.Read(Path.Combine(RecordedDataFactAttribute.Folder("mot15"), name + ".csv"), "frame");

    private static Detection[] Detected(string sequence) => Detections.Read(Table(sequence + "_det"));

    private static MotScore Score(string sequence, List<Sighting> tracks) =>
        MotScore.Of(Sightings(Table(sequence + "_gt")), tracks);

    private static List<Sighting> Sightings(CsvTable table)
    {
        double[] ids = table.Numbers("id");
        double[]? counted = table.Has("counted") ? table.Numbers("counted") : null;
        Box[] boxes = Detections.Boxes(table);
        IEnumerable<Sighting> all = Detections
            .Frames(table)
            .Select((frame, row) => new Sighting(frame, (long)ids[row], boxes[row]));
        return [.. all.Where((_, row) => counted is null || counted[row] == 1)];
    }
}

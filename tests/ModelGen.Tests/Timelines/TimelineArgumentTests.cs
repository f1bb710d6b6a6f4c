using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static ModelGen.Tests.StampedRun;

namespace ModelGen.Tests;

public class TimelineArgumentTests
{
    private readonly Drifting.Ekf expected = new(new Drifting());
    private readonly Drifting.Timeline timeline = NewTimeline();

    [Fact]
    public void Tables_are_copied_so_the_caller_may_reuse_them_and_a_checkpoint_holds_them()
    {
        double[] span = [9, 0.5];
        double[] array = [0.25];
        double[,] matrix = new double[2, 3];
        matrix[1, 0] = 0.1;
        List<Drifting.Padded> list = [new(1, 3, 0, null)];
        int[] counts = [2];
        expected.UpdateLevel(1);
        expected.Predict(1);
        expected.UpdateTables(2, span, array, matrix, list, counts, [0.5f]);
        expected.Predict(1);
        expected.UpdateTables(1, [1, 2, 3], null, matrix, list, counts, [0.25f]);

        timeline.UpdateTables(1, 2, span, array, matrix, list, counts, [0.5f]);
        timeline.UpdateTables(2, 1, [1, 2, 3], null, matrix, list, counts, [0.25f]);
        Array.Clear(span);
        Array.Clear(array);
        Array.Clear(matrix);
        Array.Clear(counts);
        list.Clear();
        Drifting.Timeline loaded = NewTimeline();
        loaded.Load(new MemoryStream(Bytes(timeline.Save)));
        foreach (Drifting.Timeline each in new[] { timeline, loaded })
        {
            each.UpdateLevel(0, 1);
            AssertSame(expected, each.Filter);
        }
    }

    [Fact]
    public void Tables_and_objects_allocate_only_at_their_first_call()
    {
        double[] array = new double[100];
        double[,] matrix = new double[2, 2];
        List<Drifting.Padded> list = [default];
        int[] counts = [2];
        ImmutableArray<float> weights = [1];
        var beacon = new Drifting.Beacon(1);
        double time = 0;
        AllocatesNothing(() =>
        {
            time++;
            timeline.UpdateTables(time, 0, array, array, matrix, list, counts, weights);
            timeline.UpdateObjects(time - 0.5, 0, beacon, new Drifting.Named("a", 1));
        });
    }

    [Fact]
    public void A_struct_is_kept_whole_and_its_padding_does_not_order_it()
    {
        // The ticks are beyond what a double holds.
        Drifting.Padded first = WithPadding(new(1, 0.5, (1L << 60) + 1, null), 0xFF);
        Drifting.Padded second = WithPadding(new(1, 0.5, (1L << 60) + 2, 0.25), 0);
        expected.UpdateStruct(3, first, 0.5);
        expected.UpdateStruct(3, second, 0.5);

        timeline.UpdateStruct(stamp: 0, 3, second, time: 0.5);
        timeline.UpdateStruct(stamp: 0, 3, first, time: 0.5);
        AssertSame(expected, timeline.Filter);
    }

    [Fact]
    public void Immutable_objects_are_ordered_and_replayed_but_cannot_be_saved()
    {
        expected.UpdateObjects(1, new(0.5), new("a", 0));
        expected.UpdateObjects(1, new(1.5), new("a", 0));
        expected.UpdateObjects(1, new(1.5), new("ab", 0));

        timeline.UpdateObjects(0, 1, new(1.5), new("ab", 0));
        timeline.UpdateObjects(0, 1, new(1.5), new("a", 0));
        timeline.UpdateObjects(0, 1, new(0.5), new("a", 0));
        AssertSame(expected, timeline.Filter);

        using var stream = new MemoryStream();
        Assert.Contains("Objects", Assert.Throws<NotSupportedException>(() => timeline.Save(stream)).Message);
        Assert.Equal(0, stream.Length);
    }

    private static Drifting.Timeline NewTimeline() => new(new Drifting.Ekf(new Drifting()), 0, capacity: 100);

    private static Drifting.Padded WithPadding(Drifting.Padded value, byte filler)
    {
        Drifting.Padded padded = default;
        ref byte first = ref Unsafe.As<Drifting.Padded, byte>(ref padded);
        MemoryMarshal.CreateSpan(ref first, Unsafe.SizeOf<Drifting.Padded>()).Fill(filler);
        (padded.Id, padded.Gain, padded.Tick, padded.Offset) = value;
        return padded;
    }
}

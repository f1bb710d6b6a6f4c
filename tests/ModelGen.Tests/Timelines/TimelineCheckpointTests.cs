using static ModelGen.Tests.StampedRun;

namespace ModelGen.Tests;

public class TimelineCheckpointTests
{
    [Theory]
    [MemberData(nameof(StampedRun.Filters), MemberType = typeof(StampedRun))]
    public void A_run_that_is_saved_and_loaded_at_each_call_continues_bit_for_bit(string name)
    {
        Stamped[] calls = Calls(8);
        var timeline = new Trolley.Timeline(Create(name), 0, 12);
        Trolley.Timeline other = new Trolley.Timeline(Create(name), -5, 12).Run(Calls(2, seed: 9));
        foreach (Stamped call in calls.Delayed(5, seed: 3))
        {
            using var stream = new MemoryStream([.. Bytes(timeline.Save), 42]);
            other.Load(stream);
            Assert.Equal(42, stream.ReadByte());
            (timeline, other) = (other, timeline);
            call.MakeOn(timeline);
        }

        AssertSame(Create(name).RunPlainly(calls), timeline.Filter);
    }

    [Fact]
    public void Inputs_that_have_left_the_history_are_saved()
    {
        Stamped[] calls = [new(1, 0, 0.7), .. Enumerable.Range(2, 6).Select(time => new Stamped(time, 1, time))];
        Trolley.Timeline saved = new Trolley.Timeline(Create("ekf"), 0, 2).Run(calls[..5]);
        var loaded = new Trolley.Timeline(Create("ekf"), 0, 2);
        loaded.Load(new MemoryStream(Bytes(saved.Save)));
        AssertSame(Create("ekf").RunPlainly(calls), loaded.Run(calls[5..]).Filter);
    }

    [Fact]
    public void A_file_that_is_cut_or_damaged_anywhere_changes_nothing()
    {
        byte[] sound = Bytes(new Trolley.Timeline(Create("ekf"), 0, 2).Run(Calls(2)).Save);
        Trolley.Timeline timeline = new Trolley.Timeline(Create("ekf"), 0, 2).Run(Calls(3, seed: 2));
        byte[] before = Bytes(timeline.Save);
        for (int at = 0; at < sound.Length; at++)
        {
            byte[] damaged = [.. sound];
            damaged[at] ^= 0x10;
            Assert.Throws<InvalidDataException>(() => timeline.Load(new MemoryStream(damaged)));
            Assert.Throws<InvalidDataException>(() => timeline.Load(new MemoryStream(sound[..at])));
            Assert.Equal(before, Bytes(timeline.Save));
        }
    }

    [Fact]
    public void A_file_of_another_filter_model_or_capacity_changes_nothing()
    {
        Trolley.Timeline timeline = new Trolley.Timeline(Create("ekf"), 0, 8).Run(Calls(3));
        byte[] before = Bytes(timeline.Save);
        Action<Stream>[] foreign =
        [
            Create("ekf").Save,
            new Trolley.Timeline(Create("ukf"), 0, 8).Save,
            new Trolley.Timeline(Create("ekf"), 0, 9).Save,
            new Drifting.Timeline(new Drifting.Ekf(new Drifting()), 0, 8).Save,
        ];
        foreach (Action<Stream> save in foreign)
        {
            Assert.Throws<InvalidDataException>(() => timeline.Load(new MemoryStream(Bytes(save))));
        }

        Assert.Throws<InvalidDataException>(() => timeline.Filter.Load(new MemoryStream(before)));
        Assert.Equal(before, Bytes(timeline.Save));
    }
}

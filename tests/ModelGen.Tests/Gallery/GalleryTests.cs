using System.Globalization;
using System.Text;
using ModelGen.Plots;

namespace ModelGen.Tests;

[Trait("Speed", "Slow")]
public sealed class GalleryTests : IDisposable
{
    private const string Clean = "year,volume\n1871,1120.5\n1872,\n1873,963\n1874,1210.25\n";

    private readonly string folder = Directory.CreateTempSubdirectory("gallery-").FullName;

    public static TheoryData<string> Names => [.. Example.All.Select(example => example.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void Each_example_prints_figures_and_draws_a_picture(string name)
    {
        (int exitCode, string output, string error) = Run(name, "--particles", "2000");
        Assert.True(exitCode == 0, error);
        Assert.DoesNotContain("NaN", output);
        Assert.Equal("PNG"u8, File.ReadAllBytes(Path.Combine(folder, name + ".png")).AsSpan(1, 3));
    }

    [Fact]
    public void Pedestrians_reads_frames_in_any_order_and_with_gaps()
    {
        string input = Path.Combine(folder, "boxes.csv");
        string output = Path.Combine(folder, "tracks.csv");
        const string Header = "frame,left,top,width,height,score\n";
        File.WriteAllText(input, Header + "2000000000,8,4,20,50,1\n1,8,4,20,50,1\n2,8,4,20,50,0.6\n5,8,4,20,50,0.6\n");
        Assert.Equal(0, Run("pedestrians", "--input", input, "--output", output).ExitCode);
        string[] rows =
        [
            "frame,id,left,top,width,height",
            "1,1,8,4,20,50",
            "2,1,8,4,20,50",
            "5,1,8,4,20,50",
            "2000000000,2,8,4,20,50",
        ];
        Assert.Equal(rows, File.ReadAllLines(output));

        File.WriteAllText(input, Header + "1,8,4,0,50,1\n");
        Assert.Contains("line 2, column 4 (width)", Run("pedestrians", "--input", input).Error);
    }

    [Theory]
    [InlineData("utf-8", "\uFEFF" + Clean)]
    [InlineData("utf-16", "\uFEFF" + Clean)]
    [InlineData("utf-16BE", Clean)]
    [InlineData(
        "latin1",
        "Débit, à Assouan\r\n\r\n Year ; VOLUME \r\n1871;1120,5\r\n;\r\n1872;\r\n1873;963\r\n\r\n1874;\"1210,25\""
    )]
    [InlineData("utf-8", "year\tvolume\n1871\t1120.5\n1872\t\n1873\t963\n1874\t1.21025e3\n")]
    public void A_file_as_people_save_it_gives_the_same_estimates(string encoding, string text)
    {
        string expected = Estimates(Encoding.UTF8.GetBytes(Clean));
        Assert.Equal(expected, Estimates(Encoding.GetEncoding(encoding).GetBytes(text)));

        // The level starts at the first reading, and the missing one leaves it there.
        Assert.Matches(@"1871,1120.5,1120.5,.*\n1872,,1120.5,", expected);
    }

    [Theory]
    [InlineData(1e-9, 0)]
    [InlineData(1e9, 0)]
    [InlineData(0.01, 1.7e9)]
    public void The_users_series_is_filtered_with_its_own_variances(double unit, double offset)
    {
        IEnumerable<string> rows = NileExample
            .Data.Numbers("volume")
            .Select(flow => (offset + unit * flow).ToString("R", CultureInfo.InvariantCulture));
        string estimates = Estimates(Encoding.UTF8.GetBytes("volume\n" + string.Join('\n', rows)));
        string[] last = estimates.TrimEnd().Split('\n')[^1].Split(',');

        // statsmodels ends at 798.37 with variance 4032.16. Its variances are given to 1e-4 of themselves.
        Near(798.37, (double.Parse(last[2], CultureInfo.InvariantCulture) - offset) / unit, 0.02);
        Near(Math.Sqrt(4032.16), double.Parse(last[3], CultureInfo.InvariantCulture) / unit, 0.02);
    }

    [Theory]
    [InlineData("volume\n7\n")]
    [InlineData("volume\n7\n7\n7\n")]
    [InlineData("volume\n1\n2\n3\n4\n5\n6\n7\n")]
    public void A_series_with_no_noise_ends_at_its_last_reading(string text)
    {
        string[] last = Estimates(Encoding.UTF8.GetBytes(text)).TrimEnd().Split('\n')[^1].Split(',');
        Close(7, double.Parse(last[2], CultureInfo.InvariantCulture), 1e-6);
    }

    [Theory]
    [InlineData("year,volume\n1871,1120\n1872,high\n", "line 3, column 2 (volume): 'high' is not a number")]
    [InlineData(
        "year,volume\n1871,\"1,120\"\n",
        "line 2, column 2 (volume): '1,120' could be a fraction or have a thousands separator"
    )]
    [InlineData("year,volume\n1871,1120,5\n", "line 2, column 3: the header has 2 cells, but this row has 3")]
    [InlineData(
        "year,volume\n1871,1120\n1872,1160\n\nSumme,2280\nMittel,1140\n",
        "line 5, column 1 (year): 'Summe' is unlike the labels above it"
    )]
    [InlineData(
        "year;volume\n1871;1,5\n1872;2.5\n",
        "line 3, column 2 (volume): '2.5' is not a number with ',' as its decimal mark"
    )]
    [InlineData("volume,volume\n1,2\n", "line 1, column 2 (volume): a second column")]
    [InlineData("year,flow\n1871,1120\n", "has no header with the columns 'volume'")]
    [InlineData("year,volume\n1871,NA\n", "line 2, column 2 (volume): this column has no readings")]
    [InlineData("year,volume\n", "has no rows below its header")]
    public void An_ambiguous_file_is_a_message_and_leaves_no_output(string text, string message)
    {
        File.WriteAllText(Path.Combine(folder, "in.csv"), text);
        (int exitCode, _, string error) = Run(
            "nile",
            "--input",
            Path.Combine(folder, "in.csv"),
            "--output",
            Path.Combine(folder, "out.csv")
        );
        Assert.Equal(2, exitCode);
        Assert.Contains(message, error);
        Assert.Equal("in.csv", Path.GetFileName(Assert.Single(Directory.GetFiles(folder))));
    }

    [Fact]
    public void Copied_text_stays_text_in_a_spreadsheet() =>
        Assert.Matches(
            "\n\"'=SUM\\(1,2\\)\",5,.*\n-3,6,",
            Estimates("name,volume\n\"=SUM(1,2)\",5\n-3,6\n"u8.ToArray())
        );

    [Fact]
    public void The_command_line_lists_all_examples_and_rejects_nonsense()
    {
        Assert.Equal(30, Run("list").Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Length);
        Assert.Equal(
            [1, 1, 1, 2],
            [
                Run("nonesuch").ExitCode,
                Run("--particles", "0").ExitCode,
                Run("boat", "--input", "x").ExitCode,
                Run("robot", "--data", folder).ExitCode,
            ]
        );
    }

    [RecordedDataFact]
    public void The_recorded_drive_bridges_ten_seconds_without_GPS()
    {
        string output = Run(
            "drive",
            "--input",
            Directory.GetFiles(RecordedDataFactAttribute.Folder("drive"), "*.csv").Single()
        ).Output;
        Assert.Contains("over 216 s", output);

        // The car covers 74 m in that time. The filter must also know how far off it may be: 13.8 is χ² at 99.9%.
        double After(string words) => double.Parse(output.Split(words)[1].Split()[0], CultureInfo.InvariantCulture);
        Assert.InRange(After("the estimate is "), 0, 20);
        Assert.InRange(After("whose NIS is "), 0, 13.8);
    }

    [Fact]
    public void An_SVG_carries_the_names_of_the_fields()
    {
        var filter = new Turner.Ekf(new Turner());
        using Figure figure = new Recording<Turner.State>(filter).Add().Add().PlotPath("Speed", "TurnRate");
        figure.Save(Path.Combine(folder, "path.svg"));
        Assert.Contains("TurnRate", File.ReadAllText(Path.Combine(folder, "path.svg")));
        Assert.Throws<ArgumentException>("path", () => figure.Save(Path.Combine(folder, "path.gif")));
    }

    [Fact]
    public void A_figure_with_no_labels_still_has_its_lines()
    {
        using Figure figure = new Figure("across", "up").AddLine("", [0, 1, 2], [0, 1, 0]);
        figure.Save(Path.Combine(folder, "bare.svg"));
        Assert.Contains("#D55E00", File.ReadAllText(Path.Combine(folder, "bare.svg")));
    }

    [Fact]
    public void A_small_count_is_drawn_as_its_probabilities()
    {
        var filter = new Measles.ParticleFilter(new Measles(), Particles(1000));
        filter.Predict();
        using Figure figure = new Recording<Measles.Town>(filter).Add().PlotDensity("Infected");
        var line = Assert.Single(figure.Plot.GetPlottables<ScottPlot.Plottables.Scatter>());
        ScottPlot.Coordinates[] points = [.. line.Data.GetScatterPoints().Where(point => point.X is >= 0 and <= 3)];
        Assert.Equal([0, 1, 2, 3], points.Select(point => point.X));
        Assert.All(points, point => Close(filter.Probability(filter.IndexOf("Infected"), (int)point.X), point.Y));
    }

    public void Dispose() => Directory.Delete(folder, recursive: true);

    private string Estimates(byte[] input)
    {
        File.WriteAllBytes(Path.Combine(folder, "in.csv"), input);
        (int exitCode, _, string error) = Run(
            "nile",
            "--particles",
            "10",
            "--input",
            Path.Combine(folder, "in.csv"),
            "--output",
            Path.Combine(folder, "out.csv")
        );
        Assert.True(exitCode == 0, error);
        return File.ReadAllText(Path.Combine(folder, "out.csv"));
    }

    private (int ExitCode, string Output, string Error) Run(params string[] arguments)
    {
        using StringWriter output = new(),
            error = new();
        return (
            Gallery.CommandLine.Run([.. arguments, "--out", folder], output, error),
            output.ToString(),
            error.ToString()
        );
    }
}

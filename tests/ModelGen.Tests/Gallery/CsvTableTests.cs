using System.Text;

namespace ModelGen.Tests;

public class CsvTableTests
{
    [Theory]
    [InlineData("NA")]
    [InlineData("NaN")]
    [InlineData("nan")]
    [InlineData("#N/A")]
    [InlineData("n/a")]
    public void A_missing_value_is_NaN_where_one_is_allowed(string word)
    {
        Assert.Equal([double.NaN, 1.5, double.NaN], Read($"v\n{word}\n1.5\n{word}\n"));
        Assert.Equal([double.NaN, 2], Read($"t,v\n{word},{word}\n1,2\n"));
        Assert.Throws<InvalidDataException>(() => Table($"v\n1\n{word}\n").Numbers("v"));
    }

    [Theory]
    [InlineData("t,v\n1,\"1,280.3\"\n2,5", 1280.3)]
    [InlineData("t;v\n1;1.280,3\n2;5", 1280.3)]
    [InlineData("t;v\n1;1 280,3\n2;5", 1280.3)]
    [InlineData("t;v\n1;−1\u202F280\u202F000\n2;5", -1280000)]
    [InlineData("t,v\n1,1\u00A0280\n2,5", 1280)]
    [InlineData("t;v\n1;1'280.3\n2;5", 1280.3)]
    [InlineData("t;v\n1;1’280.300\n2;5", 1280.3)]
    [InlineData("t\tv\n1\t12,80,000.5\n2\t5", 1280000.5)]
    [InlineData("v\n1,280.3\n5", 1280.3)]
    [InlineData("t,v\n1,\"1,280\"\n2,963.5", 1280)]
    [InlineData("t,v\n1,\"1,280\"\n2,\"2,000,000\"", 1280)]
    [InlineData("t,v\n1,\"1,280\"\n2,\"0,963\"", 1.28)]
    [InlineData("t;v\n1;1.280\n2;963,5", 1280)]
    [InlineData("t;v\n1;1,280\n2;2,125", 1.28)]
    [InlineData("t,v\n1,1.280\n2,963", 1.28)]
    public void Separators_are_read_where_the_file_leaves_no_doubt(string text, double first) =>
        Assert.Equal(first, Read(text)[0]);

    [Theory]
    [InlineData("t,v\n1,963\n2,\"1,280\"", "line 3, column 2 (v): '1,280' could be")]
    [InlineData("t;v\n1;1.280\n2;NA", "line 2, column 2 (v): '1.280' could be")]
    [InlineData("t\tv\n1\t963\n2\t1.280", "line 3, column 2 (v): '1.280' could be")]
    [InlineData("v\n1,280\n2,125", "line 2, column 1 (v): '1,280' could be")]
    [InlineData("t;v\n1;1,280.3\n2;1.280,3", "line 3, column 2 (v): '1.280,3' is not")]
    [InlineData("t;v\n1;12,80.3", "line 2, column 2 (v): '12,80.3' is not")]
    [InlineData("t;v\n1;1 28", "line 2, column 2 (v): '1 28' is not")]
    [InlineData("t;v\n1;1 280'000", "line 2, column 2 (v): '1 280'000' is not")]
    [InlineData("t,v\nyear,m\n1,1\n2,2\nTotal,3", "line 5, column 1 (t): 'Total' is unlike")]
    public void Doubt_is_an_error_with_its_place(string text, string message) =>
        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => Read(text)).Message);

    [Theory]
    [InlineData("t,v\nyear,10^8 m³\n1,5")]
    [InlineData("t,v\nJahr,Stück\n1,5")]
    [InlineData("t,v\n,m3/s\n1,5")]
    [InlineData("t,v\n-,1000 t\nMay,5")]
    [InlineData("t,v,w\ns,1/s\n1,5,6")]
    [InlineData("v\n[widgets]\n5")]
    [InlineData("v\n(10⁸ m³)\n5")]
    [InlineData("v\n%\n5")]
    [InlineData("t,v\n,-\n1,5")]
    [InlineData("v\n°C\n5")]
    public void A_row_of_units_is_skipped(string text) => Assert.Equal([5], Read(text));

    [Theory]
    [InlineData("t,v\n1871,high\n1872,5")]
    [InlineData("t,v\n1871,m\n1872,5")]
    [InlineData("t,v\nl871,11o0\n1872,5")]
    [InlineData("t,v\n2020-01-01,x\n2020-01-02,5")]
    [InlineData("t,v\nMay,high\nJune,5")]
    [InlineData("v\n1120m\n5")]
    [InlineData("v\n1000 x\n5")]
    [InlineData("v\nl120\n5")]
    [InlineData("v\nO\n5")]
    [InlineData("v\n(1120)\n5")]
    [InlineData("v\n?\n5")]
    public void A_typo_in_the_first_row_is_not_taken_for_units(string text) =>
        Assert.Contains("line 2,", Assert.Throws<InvalidDataException>(() => Read(text)).Message);

    private static CsvTable Table(string text) =>
        CsvTable.Read(new MemoryStream(Encoding.UTF8.GetBytes(text)), "in.csv", "v");

    private static double[] Read(string text) => Table(text).Numbers("v", mayBeEmpty: true);
}
